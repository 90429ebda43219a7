"""The ways in which a table of bare numbers may hold a pose."""

from collections.abc import Iterator, Sequence

import numpy as np

from .....geometry.quaternion import UNIT_TOLERANCE, Array
from .....world.robot.arm import Arm
from ....joints import beyond_limits, fits
from ... import METRES_PER_UNIT, ReadingOptions
from ..evidence.derivatives import Places
from ..orientations import DESCRIPTIONS, LARGEST_RADIANS
from ..units import LARGEST_PLAIN_METRES, unlike_a_reach, usual_size
from ..vectors import ROTVEC_XYZ, RPY, XYZ, matrix_layouts
from .survey import Survey

EXACT = 0.01  # on the norm of four numbers that only the data can show to be a quaternion
_MOST_DEGREES = 361.0

Layout = tuple[dict[int, str], str]  # names by place, and what they mean


def layouts(survey: Survey, options: ReadingOptions) -> list[Layout]:
    if options.arm:
        found = list(_joints(survey, options.arm))
    else:
        found = (
            list(matrices(survey.values))
            or list(_quaternions(survey, EXACT / 5))
            or [*_angles(survey, options), *_quaternions(survey, UNIT_TOLERANCE)]
        )
    distinct = {tuple(names.items()): (survey.clock | names, meaning) for names, meaning in found}
    return list(distinct.values())


def matrices(values: Array) -> Iterator[Layout]:
    for size in (16, 12):
        starts = range(values.shape[1] - size + 1)
        found = [(i, matrix_layouts(values[:, i : i + size])) for i in starts]
        for start, fitting in found:
            for name, roles in fitting.items():
                meaning = f"a matrix from column {start + 1} on, {name}"
                yield dict(enumerate((role or "_" for role in roles), start)), meaning
        if any(fitting for _, fitting in found):
            return


def _quaternions(survey: Survey, tolerance: float) -> Iterator[Layout]:
    for i in survey.quaternions(tolerance):
        for position in survey.positions_beside(i):
            # TUM's columns have w last. Most libraries put it first.
            as_tum = position[-1] + 1 == i == survey.width - 4
            for order, where in [("wxyz", "first"), ("xyzw", "last")][:: -1 if as_tum else 1]:
                turn = dict(enumerate((f"q{axis}" for axis in order), i))
                meaning = f"{_from(position)} and a quaternion from column {i + 1} on, w {where}"
                yield _named(position, XYZ) | turn, meaning


def _angles(survey: Survey, options: ReadingOptions) -> Iterator[Layout]:
    for triples in filter(None, survey.positions_and_angles()):
        if len(triples) == 1 or options.orientation:
            yield _named(triples[0], XYZ), _from(triples[0])
            continue
        # The position mostly comes first. The other order is offered if the sizes speak for it.
        first, second = (usual_size(survey.values[:, triple]) for triple in triples)
        swapped = second > _MOST_DEGREES or _strangeness(second) < _strangeness(first)
        orders = [triples, triples[::-1]][:: -1 if second > _MOST_DEGREES >= first else 1]
        for position, turn in orders[: 1 + swapped]:
            yield from _kinds_of_angles(survey, position, turn)


def _strangeness(size: float) -> float:
    return min(unlike_a_reach(size, unit) for unit in METRES_PER_UNIT)


def _kinds_of_angles(survey: Survey, position: Places, turn: Places) -> Iterator[Layout]:
    kinds = {"rotvec": ROTVEC_XYZ, "rpy": RPY}
    if usual_size(survey.values[:, turn]) > LARGEST_RADIANS:
        kinds = {"rpy": RPY, "abc": ("a", "b", "c"), "rotvec": ROTVEC_XYZ}
    is_large = usual_size(survey.values[:, position]) > LARGEST_PLAIN_METRES
    where = "" if turn[0] == position[0] + 3 == len(survey.clock) + 3 else _from(position)
    for kind, names in kinds.items():
        units = ", degrees" + ", millimetres" * is_large if kind == "abc" else ""
        meaning = " and ".join(filter(None, [where, DESCRIPTIONS[kind] + units]))
        yield _named(position, XYZ) | _named(turn, names), meaning


def _joints(survey: Survey, arm: Arm) -> Iterator[Layout]:
    """After the clock, unless there is no room: a joint that turns steadily looks like one."""
    size = len(arm.joint_names)
    first, last = len(survey.first_clock), survey.width - size
    starts = list(range(first, last + 1)) or [0] * (last >= 0)
    # Beside a gripper or another arm, the limits tell which columns can be this one.
    starts = [i for i in starts if _within(arm, survey.values[:, i : i + size])] or starts[:1]
    # Arms mostly follow each other, with or without a gripper between them.
    for start in sorted(starts, key=lambda i: all((i - first) % n for n in (size, size + 1))):
        where = f" from column {start + 1} on" * (last > first)
        yield dict(enumerate(arm.joint_names, start)), f"joints in the URDF's order{where}"


def _within(arm: Arm, values: Array) -> bool:
    known = values[np.isfinite(values).all(axis=1)]
    if len(known) and not fits(arm, known):
        known = np.where(arm.turns, np.radians(known), known)
    return bool(len(known)) and fits(arm, known) and not beyond_limits(arm, known)


def _named(places: Sequence[int], names: Sequence[str]) -> dict[int, str]:
    return dict(zip(places, names, strict=True))


def _from(position: Sequence[int]) -> str:
    return f"a position from column {position[0] + 1} on"
