"""The curve that commanded joints follow: quintic pieces between exact postures."""

from dataclasses import replace

import numpy as np

from ....faults import Code, Fault
from ....geometry import pose
from ....geometry.path import SHORTEST_PIECE, Path
from ....geometry.quaternion import Array
from ....world.robot.arm import Arm
from ....world.robot.commanded_path import CommandedPath
from ....world.robot.joint_path import JointPath
from ....world.robot.postures import exact_postures
from ....world.robot.solver import Solver
from ...timing.course import subdivided
from .following import follow, way_along

_STRIDE = 0.06  # between knots, in levers and rad
_MOST_STRAY = 1e-5  # rad, halfway between two knots
_MOST_HALVINGS = 4
_NUDGE = 2e-4  # s, for the derivatives
_AT_REST = 1e-6
_SEAM = 0.02  # s without a new knot beside an old state, whose small error would show as jerk
_SAME_JOINTS = 1e-4  # rad
_BRIEFER = 10.0  # the guide's clock, on which only the way counts


def commanded(solver: Solver, path: Path, start: Array, rest: Array) -> JointPath:
    """From joints on or near the path's start. If that leaves the arm's reach, it has no curve."""
    return _along(solver, path, _knots(solver.arm, path, path.breaks), start, rest)


def recommanded(
    solver: Solver, before: CommandedPath, path: Path, first: float, last: float
) -> JointPath:
    """For a path that has changed between two times. All else stays exactly as it was."""
    arm, old = solver.arm, before.curve
    delay, to_end = path.duration - old.duration, last >= path.duration
    first, last = (
        old.cut_time(first),
        path.duration if to_end else old.cut_time(last - delay) + delay,
    )
    inner = path.breaks[(path.breaks > first + 1e-6) & (path.breaks < last - 1e-6)]
    times = _knots(arm, path, np.concatenate([[first], inner, [last]]))
    at_seam = (times < first + _SEAM) | ((times > last - _SEAM) & (not to_end))
    at_seam[[0, -1]] = False
    times = times[~at_seam | _at_rest(path.states(times))]
    entry, leaving = old.states(first), None if to_end else old.states(last - delay)
    changed = _along(solver, path, times, entry[0], before.rest, entry, leaving)
    if not isinstance(changed, CommandedPath) or not changed.dexterity.all():
        return changed
    head = int(old.breaks.searchsorted(first))
    breaks = [old.breaks[:head], changed.times]
    pieces = [old.coefficients[:head], changed.curve.coefficients]
    if not to_end:
        tail = int(old.breaks.searchsorted(last - delay + 1e-9))
        breaks.append(old.breaks[tail:] + delay)
        if tail < len(old.breaks):
            cut = old.between(last - delay, float(old.breaks[tail]))
            pieces += [cut.coefficients[-1:], old.coefficients[tail:]]
    curve = Path(np.concatenate(breaks), np.concatenate(pieces))
    dexterity = [before.dexterity[:head], changed.dexterity]
    dexterity.append(before.dexterity[len(before.times) :] if to_end else before.dexterity[tail:])
    return _commanded_path(arm, before.rest, path, curve, np.concatenate(dexterity))


def _knots(arm: Arm, path: Path, breaks: Array) -> Array:
    halves = subdivided(breaks, np.full(len(breaks) - 1, 2))
    ways = np.diff(way_along(arm, path.poses(halves))[::2])
    most = np.diff(breaks) // (2 * SHORTEST_PIECE)
    return subdivided(breaks, np.maximum(np.minimum(np.ceil(ways / _STRIDE), most), 1).astype(int))


def _along(
    solver: Solver,
    path: Path,
    times: Array,
    start: Array,
    rest: Array,
    entry: Array | None = None,
    leaving: Array | None = None,
) -> JointPath:
    """`entry` and `leaving` are the joints' states at the ends, if those are given."""
    arm = solver.arm
    guide = follow(solver, times / _BRIEFER, path.poses(times), start, rest)
    guide = replace(guide, times=_BRIEFER * guide.times)
    if not guide.complete:
        return guide
    guesses = np.column_stack([np.interp(times, guide.times, each) for each in guide.joints.T])
    states = _states(arm, path, times, guesses, rest)
    sound = np.isfinite(states).all(axis=(1, 2))
    states[~sound] = 0.0
    states[~sound, 0] = guesses[~sound]
    if (
        leaving is not None
        and sound.all()
        and np.abs(leaving[0] - states[-1, 0]).max() > _SAME_JOINTS
    ):
        raise Fault(Code.UNREACHABLE, "after this change, the arm would be in another posture")
    for knot, state in ((0, entry), (-1, leaving)):
        states[knot] = states[knot] if state is None else state

    pieces = np.flatnonzero(sound[:-1] & sound[1:])
    for left in range(_MOST_HALVINGS, -1, -1):
        middles = (times[pieces] + times[pieces + 1]) / 2
        guesses = Path.through(times, states).derivative(middles, 0)
        exact = exact_postures(arm, guesses, path.poses(middles), rest)
        strays = ~(np.abs(exact - guesses).max(axis=1, initial=0.0) <= _MOST_STRAY)
        pieces, middles = pieces[strays], middles[strays]
        if not len(pieces):
            break
        added = _states(arm, path, middles, guesses[strays], rest)
        if not (left and np.isfinite(added).all()):
            sound[pieces + 1] = False
            break
        times, sound = np.insert(times, pieces + 1, middles), np.insert(sound, pieces + 1, True)
        states = np.insert(states, pieces + 1, added, axis=0)
        pieces = ((pieces + np.arange(len(pieces)))[:, None] + [0, 1]).ravel()
    # Where no smooth curve was found, the posture counts as singular.
    dexterity = np.interp(times, guide.times, guide.dexterity) * sound
    return _commanded_path(arm, rest, path, Path.through(times, states), dexterity)


def _states(arm: Arm, path: Path, times: Array, guesses: Array, rest: Array) -> Array:
    """The joints and their first two derivatives: (times, 3, joints)."""
    tool = path.states(times)
    joints = exact_postures(arm, guesses, pose.normalized(tool[:, 0]), rest)
    states = np.stack([joints, 0 * joints, 0 * joints], axis=1)
    moving = ~_at_rest(tool) & np.isfinite(joints).all(axis=1)
    tool, joints = tool[moving], joints[moving]
    before, after = (
        exact_postures(arm, joints, pose.normalized(np.array([1, h, h * h / 2]) @ tool), rest)
        for h in (-_NUDGE, _NUDGE)
    )
    states[moving, 1] = (after - before) / (2 * _NUDGE)
    states[moving, 2] = (after - 2 * joints + before) / _NUDGE**2
    return states


def _at_rest(states: Array) -> np.ndarray:
    return np.abs(states[:, 1:]).max(axis=(1, 2)) < _AT_REST


def _commanded_path(
    arm: Arm, rest: Array, path: Path, curve: Path, dexterity: Array
) -> CommandedPath:
    times = curve.breaks
    joints = np.vstack([curve.coefficients[:, 0], curve.derivative(curve.duration, 0)])
    return CommandedPath(
        arm,
        rest,
        times,
        path.poses(times),
        joints,
        dexterity,
        0 * joints,
        path.duration,
        curve=curve,
    )
