"""What a column's name says: its role, whose pose it belongs to, and its unit."""

import re
import unicodedata
from dataclasses import dataclass, replace

_SPELLINGS = {
    "m": "m meter meters metre metres",
    "cm": "cm centimeters centimetres",
    "mm": "mm millimeters millimetres",
    "s": "s sec secs seconds",
    "ms": "ms msec millis milliseconds",
    "us": "us \u03bcs usec micros microseconds",
    "ns": "ns nsec nsecs nseconds nanos nanosec nanoseconds",
    "rad": "rad radians",
    "deg": "deg degree degrees \u00b0",
    "percent": "percent",
}
UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}

POSITION = {"p", "t", "pos", "position", "trans", "translation"}
QUATERNION = {"q", "o", "quat", "quats", "quaternion", "quaternions"}
ORIENTATION = QUATERNION | {"ori", "orient", "orientation", "orientations", "rot", "rotation"}
TIME = {"t", "time", "times", "timestamp", "timestamps", "stamp", "stamps", "datetime", "elapsed"}
ROTVEC = {"rotvec", "rvec", "axisangle"}
EULER = {"euler", "eul", "theta", "angle", "angles"}  # or other angles: the name does not say
# Words of what has three or six numbers too, but is no pose.
RATES = {
    *("v", "vel", "velocity", "velocities", "speed", "rate", "dot", "twist", "angular", "jerk"),
    *("acc", "accel", "acceleration", "force", "torque", "wrench", "effort", "stiffness"),
    *("damping", "gain", "error", "err", "std", "cov", "covariance"),
}

_FUSED = re.compile(rf"({'|'.join(POSITION | ORIENTATION)})([xyzw])")
_BRACKETS = re.compile(r"[(\[]\s*([^\d()\[\]]*?|.*\^.*)\s*[)\]]\s*$")
_NUMBERED = re.compile(r"(\d{1,4})[\])]?$")
_LONGEST_NAME = 300
_OTHER_ROLES = ("", "time", "frame", "label")

Owner = tuple[str, ...]


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    role: str = ""  # x, y, z, one of poses.ORIENTATIONS, time, frame, label, text, or empty
    owner: Owner = ()  # the words beside the role, such as a topic
    unit: str = ""
    stem: str = ""  # of a numbered column: the vector that it is part of
    place: int | None = None  # and its number
    series: str = ""  # columns of one series have the same rows
    plain: bool = True  # its name ends in its role, so that it needs no explaining
    remark: str = ""  # what the data or a maker's custom settled


def words_of(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|\u00b0", unicodedata.normalize("NFKC", name).lower())


def camels_apart(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)


def column_from_name(index: int, name: str, series: str = "") -> Column:
    name = name.strip()
    if len(name) > _LONGEST_NAME:
        return Column(index, name, series=series)
    if name == "IPOC":  # KUKA's own clock, which counts before a logger's
        return Column(index, name, "time", ("header",), "ms", series=series)
    bare, unit = _without_unit(name)
    words = words_of(bare)
    if not words:
        return Column(index, name, "time" * (unit in SECONDS_PER_UNIT), (), unit, series=series)
    role, owner = _role(words)
    plain = bool(role)
    if not role:
        role, owner = _role_inside(bare)
    column = Column(index, name, role, tuple(owner), unit, series=series, plain=plain)
    if numbered := _NUMBERED.search(bare):
        stem = bare[: numbered.start()].rstrip("_ .[(/-:")
        return replace(column, stem=stem, place=int(numbered[1]))
    return column


def spelling(owner: Owner, name: str) -> str:
    """The owner as the column's name spells it."""
    words = r"[\W_]*".join(map(re.escape, owner))
    found = re.search(rf"^[\W_]*{words}|(?<=[\W_]){words}|{words}", name, re.IGNORECASE)
    return found[0] if found else "/".join(owner)


def _without_unit(name: str) -> tuple[str, str]:
    if bracket := _BRACKETS.search(name):
        stated = "/".join(words_of(bracket[1]))
        return name[: bracket.start()].rstrip(), UNITS.get(stated, stated)
    words = words_of(name)
    if not words or words[-1] not in UNITS:
        return name, ""
    bare = re.sub(r"(?i)([\W_]+in)?[\W_]*(?<![^\W_])[^\W_]+[\W_]*$|\u00b0$", "", name, count=1)
    return (bare if words[-1] != "\u00b0" else name.rstrip("\u00b0 _")), UNITS[words[-1]]


def _role_inside(name: str) -> tuple[str, list[str]]:
    """For X_RIst, qx_left, x1 and ToolPosX."""
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", "_", name))
    for end in range(len(words), 0, -1):
        role, owner = _role(words[:end])
        if role not in _OTHER_ROLES:
            return role, owner + words[end:]
    return "", []


def _role(words: list[str]) -> tuple[str, list[str]]:
    if fused := _FUSED.fullmatch(words[-1]):
        words = [*words[:-1], *fused.groups()]
    *owner, last = words
    kind = owner[-1] if owner else ""
    if last in TIME:
        return "time", owner
    if last == "frame" and not owner:
        return "frame", owner
    if (kind, last) == ("frame", "id"):
        return ("label", owner[:-2]) if "child" in owner else ("frame", owner[:-1])
    if last in ("roll", "pitch", "yaw"):
        return last, owner[:-1] if kind in ORIENTATION | {"rpy", "euler"} else owner
    if last in ("x", "y", "z", "w"):
        for kinds, prefix in (
            (ORIENTATION, "q"),
            (ROTVEC, "rotvec_"),
            (EULER, "r"),
            (POSITION, ""),
        ):
            if kind in kinds:
                return prefix + last, owner[:-1]
        return last, owner
    if last in ("a", "b", "c") or re.fullmatch("r([xyzw]|[123][123])", last):
        return last, owner
    return "", []
