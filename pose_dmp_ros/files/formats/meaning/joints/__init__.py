"""Find the columns that hold an arm's joints."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from .....errors import PoseDmpError
from .....world.robot.arm import Arm
from ... import ReadingOptions
from ..advice import Reading, Unclear, listed
from ..contents import Contents, Notes
from ..gripper.fingers import is_obvious
from ..names import RATES, UNITS, Column, Owner, camels_apart, words_of
from ..poses import Pose, choose
from ..unnamed import tables_in
from ..vectors import vectors_in

_ANGLE = {"position", "positions", "pos", "angle", "angles", "q", "qpos", "joint", "joints"}


def choose_joints(
    contents: Contents, columns: list[Column], arm: Arm, options: ReadingOptions, notes: Notes
) -> Pose:
    for loosely in (False, True):
        groups = _groups(columns, arm.joint_names, loosely)
        whole = [
            Pose(owner, "joints", [found[name] for name in arm.joint_names])
            for (_, owner), found in groups.items()
            if len(found) == len(arm.joint_names)
        ]
        if whole:
            joints = choose(contents, whole, options.topic, notes)
            first = joints.columns[0].name
            if loosely or (joints.owner and not _holds_angles(first)):
                notes.append(f"took {first} and the like as the joints' positions")
            return joints
    named = list(map(_of_the_arm, tables_in(contents, options.topic))) if options.topic else []
    if len(named) == 1 and len(named[0]) == len(arm.joint_names):
        notes.append(f"took {named[0][0].stem} as {', '.join(arm.joint_names)}")
        return Pose((), "joints", named[0])
    best = max(groups.values(), key=len, default={})
    missing = [name for name in arm.joint_names if name not in best]
    shown = (c.stem if c.name[-1:].isdigit() and c.stem and not best else c.name for c in columns)
    names = listed(list(dict.fromkeys(shown)))
    vectors = [v for v in map(_of_the_arm, vectors_in(columns)) if len(v) == len(arm.joint_names)]
    raise Unclear(
        f"{contents.source}: no values for the joint{'s' * (len(missing) > 1)} "
        f"{', '.join(missing)}, which the URDF has between {arm.base!r} and {arm.tip!r}; "
        f"the file has {names or 'no numbers that can be read'}",
        [
            Reading({"topic": vector[0].stem}, "these joints in the URDF's order")
            for vector in vectors
            if not best and (_holds_angles(vector[0].stem) or vector[0].stem.endswith("state"))
        ],
    )


def _of_the_arm(vector: list[Column]) -> list[Column]:
    return [column for column in vector if not is_obvious(column)]


def _groups(
    columns: Sequence[Column], names: Sequence[str], loosely: bool
) -> dict[tuple[str, Owner], dict[str, Column]]:
    """Joints by what else their columns' names say, such as a topic or "commanded".

    Loosely, kLeftElbow is left_elbow_joint.
    """
    split = _loose_words if loosely else words_of
    longest_first = sorted(((name, split(name)) for name in names), key=lambda e: -len(e[1]))
    groups: dict[tuple[str, Owner], dict[str, Column]] = defaultdict(dict)
    for column in columns:
        words = split(column.name)
        for name, wanted in longest_first:
            places = [i for i in range(len(words)) if words[i : i + len(wanted)] == wanted]
            if places:
                before, after = words[: places[-1]], words[places[-1] + len(wanted) :]
                if not RATES & {*before[-1:], *after}:
                    after = [word for word in after if word not in _ANGLE and word not in UNITS]
                    before = before[:-1] if before[-1:] in (["position"], ["positions"]) else before
                    group = groups[column.series, (*before, *after)]
                    if name in group:
                        raise PoseDmpError(
                            f"{group[name].name} and {column.name} could both be the joint {name}"
                        )
                    group[name] = replace(column, plain=False)
                break
    return groups


def _loose_words(name: str) -> list[str]:
    words = words_of(camels_apart(name))
    return words[:-1] if words[1:][-1:] == ["joint"] else words


def _holds_angles(name: str) -> bool:
    words = words_of(name)
    vague = {"joint", "joints"} & set(words[:-1])  # as in joint_current
    return bool((_ANGLE - vague) & set(words) and not RATES & set(words))
