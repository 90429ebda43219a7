"""Find the poses among named columns, and choose one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ....errors import PoseDmpError
from .. import METRES_PER_UNIT
from .advice import Choice, listed
from .contents import Contents, Notes
from .names import ORIENTATION, POSITION, RATES, Column, Owner, spelling, words_of
from .units import shared_words
from .vectors import MATRIX, NINE, NUMBERED, ROTVEC_XYZ, RPY, THREE, XYZ

# Where a pose has several, the first counts.
ORIENTATIONS = (
    ("quaternion", ("qx", "qy", "qz", "qw")),
    ("numbered", NUMBERED),
    ("rpy", RPY),
    ("quaternion", ("rx", "ry", "rz", "rw")),
    ("quaternion", ("qx", "qy", "qz", "w")),
    ("rotvec", ROTVEC_XYZ),
    ("matrix", MATRIX),
    ("abc", ("a", "b", "c")),
    ("three", THREE),
    ("three", ("qx", "qy", "qz")),
    ("nine", NINE),
)
EXPECTED = "x, y, z and an orientation, such as qx, qy, qz, qw or roll, pitch, yaw"

Key = tuple[str, Owner]  # series and owner


@dataclass(frozen=True)
class Pose:
    owner: Owner
    kind: str  # one of ORIENTATIONS, "joints", or "position" without any
    columns: list[Column]  # x, y, z, then the orientation's

    @property
    def label(self) -> str:
        return spelling(self.owner, self.columns[0].name) if self.owner else self.columns[0].name

    @property
    def plain(self) -> bool:
        return self.kind in ("quaternion", "numbered", "rpy") and all(c.plain for c in self.columns)


def poses_in(columns: Sequence[Column], bare: bool = False) -> list[Pose]:
    """With `bare`, a position without an orientation counts too."""
    poses, positions, turns = _sorted_out(columns)
    poses += _paired(positions, turns)
    poses += _last_pairs(positions, turns, poses)
    taken = {pose.columns[0].index for pose in poses}
    return poses + [
        p for p in _bare_positions(positions) if bare and p.columns[0].index not in taken
    ]


def parts_in(columns: Sequence[Column]) -> tuple[list[Pose], list[Pose]]:
    """The positions and the orientations that stand alone."""
    _, positions, turns = _sorted_out(columns)
    return _bare_positions(positions), list(turns.values())


def choose(contents: Contents, poses: list[Pose], topic: str | None, notes: Notes) -> Pose:
    if topic is None or [pose.owner for pose in poses] == [()]:
        unowned = [pose for pose in poses if not pose.owner]
        plain = [pose for pose in poses if pose.plain]
        # A dataset's actions are what the arm was told, and often only a step from where it is.
        observed = [pose for pose in poses if not {"action", "actions"} & set(pose.owner)]
        found = [p for p in unowned if p.plain] or plain or unowned or poses
        found = [pose for pose in found if pose in observed] or observed or found
        if len(found) == 1 and len(poses) > 1:
            others = listed([pose.label for pose in poses if pose is not found[0]])
            notes.append(f"took {found[0].label}; or choose with --topic from: {others}")
        elif len(found) > 1:
            found = poses
    else:
        found = named_exactly(poses, topic) or named_in_part(poses, topic)
        if len(found) == 1 and not named_exactly(poses, topic):
            notes.append(f"took {found[0].label}")
    if len(found) == 1:
        return found[0]
    what = "joints" if poses[0].kind == "joints" else "poses"
    problem = f"several {contents.holders} hold {what}" if found else f"no {what} on {topic!r}"
    labels = [pose.label for pose in found or poses]
    raise Choice(f"{contents.source}: {problem}; choose with", "topic", labels)


def named_exactly(poses: list[Pose], topic: str) -> list[Pose]:
    wanted, bare = tuple(words_of(topic)), topic.lstrip("/")
    return (
        [pose for pose in poses if pose.label.lstrip("/") == bare]
        or [pose for pose in poses if pose.columns[0].series.lstrip("/") == bare]
        or [pose for pose in poses if pose.owner in (wanted, (*wanted, "pose"))]
    )


def named_in_part(poses: list[Pose], topic: str) -> list[Pose]:
    wanted = "/".join(["", *words_of(topic), ""])
    paths = [("/".join(["", *pose.owner, ""]), pose) for pose in poses]
    return (
        [pose for path, pose in paths if path.startswith(wanted)]
        or [pose for path, pose in paths if path.endswith((wanted, f"{wanted}pose/"))]
        or [pose for path, pose in paths if wanted in path]
    )


def refuse_twins(source: str, pose: Pose, columns: Sequence[Column]) -> None:
    chosen = {(c.series, c.owner, c.role, c.unit): c for c in pose.columns}
    for column in columns:
        twin = chosen.get((column.series, column.owner, column.role, column.unit), column)
        if twin.index != column.index and column.plain >= twin.plain:
            raise PoseDmpError(
                f"{source}: columns {twin.index + 1} ({twin.name}) and {column.index + 1} "
                f"({column.name}) could both be {column.role}; name all columns with --columns"
            )


def _sorted_out(
    columns: Sequence[Column],
) -> tuple[list[Pose], dict[Key, list[Column]], dict[Key, Pose]]:
    poses, positions, turns = [], {}, {}
    for (series, owner), group in _groups(columns).items():
        position, turn = _with_roles(group, XYZ), _orientation(owner, group)
        if RATES & set(owner[-2:]) and not (position and turn and turn.plain):
            continue
        if position and turn:
            poses.append(replace(turn, columns=position + turn.columns))
        elif position and position[0].unit in ("", *METRES_PER_UNIT):
            positions[series, owner] = position
        elif turn:
            turns[series, _bare(owner)] = turn
    return poses, positions, turns


def _bare_positions(positions: dict[Key, list[Column]]) -> list[Pose]:
    return [Pose(owner, "position", columns) for (_, owner), columns in positions.items()]


def _groups(columns: Sequence[Column]) -> dict[Key, list[Column]]:
    groups = defaultdict(list)
    for column in sorted(columns, key=lambda column: not column.plain):
        if column.role:
            groups[column.series, column.owner].append(column)
    for (_, owner), group in groups.items():
        if ORIENTATION & set(owner) and (turn := _with_roles(group, "xyzw")):  # EuRoC's q_RS_w
            group[:] = [replace(column, role=f"q{column.role}", plain=False) for column in turn]
    return dict(sorted(groups.items(), key=lambda entry: entry[1][0].index))


def _with_roles(group: list[Column], roles: Iterable[str]) -> list[Column]:
    by_role = {column.role: column for column in reversed(group)}
    return [by_role[role] for role in roles] if set(roles) <= set(by_role) else []


def _orientation(owner: Owner, group: list[Column]) -> Pose | None:
    found = (Pose(owner, kind, _with_roles(group, roles)) for kind, roles in ORIENTATIONS)
    return next((turn for turn in found if turn.columns), None)


def _bare(owner: Owner) -> Owner:
    return tuple(word for word in owner if word not in POSITION | ORIENTATION)


def _paired(positions: dict[Key, list[Column]], turns: dict[Key, Pose]) -> list[Pose]:
    """Such as pos_left_x with quat_left_x, and p_RS_R_x with q_RS_x."""
    poses = []
    for (series, owner), position in positions.items():
        bare = _bare(owner)
        for name in (bare, bare[:-1]) if POSITION & set(owner) else (bare,):
            if name and (series, name) in turns:
                turn = turns[series, name]
                poses.append(Pose(name, turn.kind, position + turn.columns))
                break
    return poses


def _last_pairs(
    positions: dict[Key, list[Column]], turns: dict[Key, Pose], poses: list[Pose]
) -> list[Pose]:
    """The only position and the only orientation of a series, such as tool_x beside a plain qx."""
    taken = {pose.columns[0].series for pose in poses}
    found: dict[str, tuple[list, list]] = defaultdict(lambda: ([], []))
    for (series, _), position in positions.items():
        found[series][0].append(position)
    for (series, _), turn in turns.items():
        found[series][1].append(turn)
    pairs = []
    for series, (places, orientations) in found.items():
        places = [place for place in places if place[0].plain] or places
        orientations = [turn for turn in orientations if turn.plain] or orientations
        if series not in taken and len(places) == len(orientations) == 1:
            (position,), (turn,) = places, orientations
            owner = turn.owner[: shared_words(position[0].owner, turn.owner)]
            pairs.append(Pose(owner, turn.kind, position + turn.columns))
    return pairs
