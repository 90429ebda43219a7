"""Find the rests of a recording, and the moves between them."""

from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

from ...geometry.pose import rate_sizes
from ...geometry.quaternion import Array
from ...geometry.series import runs
from ..recording import Recording

# Each pair is linear, angular: linear speed alone would take a turn on the spot for a rest.
REST_SPEED = np.array([0.005, 0.03])  # m/s, rad/s
SMALLEST_MOVE = np.array([0.02, 0.15])  # m, rad; less is fidgeting within a pause
UNMOVED = np.array([0.001, 0.005])  # m, rad; idle time at the ends is trimmed within this
SHORTEST_REST = 0.1  # s
HOVER = np.array([0.015, 0.08])  # m, rad; a hand that stays within this for HOVER_TIME rests too
HOVER_TIME = 1.0  # s

_STEP = 0.01  # s
_SMOOTHING = 0.06  # s; removes tremor
_CAREFUL_MOVE = 2  # smallest moves
_HALT = 0.1  # of the mean speed of the faster move beside a pause
_HALT_TIME = 0.06  # s at the rest speed, in which the tool gets further than a sensor's noise
_TRIM_MARGIN = 0.2  # s


class Rests:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._moves: list[tuple[int, int]] = []
        # The samples at which parts start and end, from the first start to the last end.
        self.cuts = [0, len(recording.times) - 1]
        if recording.duration < 2 * _TRIM_MARGIN:
            self._poses = recording.poses[self.cuts]
            return
        self._poses = poses = _smoothed(recording)
        # Under 1 is at rest.
        speed = (rate_sizes(np.gradient(poses, _STEP, axis=0)) / REST_SPEED).max(axis=1)
        self._moves = _moves(poses, speed)
        cuts = [_slowest(speed, before, after) for before, after in pairwise(self._moves)]
        first = _idle_steps(poses, speed)
        last = len(poses) - 1 - _idle_steps(poses[::-1], speed[::-1])
        if first < last:
            self.cuts = self._samples([first, *cuts, last]) or self.cuts

    def move_between(self, a: int, b: int) -> bool:
        """Whether the arm does more between two samples than drift or fidget."""
        recording = self._recording
        times = recording.times[sorted((a, b))]
        first, last = np.round(times / recording.duration * (len(self._poses) - 1)).astype(int)
        for start, end in self._moves:
            inside = self._poses[max(start, first) : min(end, last + 1)]
            if len(inside) and _extent(inside) >= min(1.0, _extent(self._poses[start:end]) / 4):
                return True
        return False

    def _samples(self, steps: list[int]) -> list[int]:
        """The nearest samples, with at least one more between any two."""
        recording = self._recording
        times = np.array(steps) * recording.duration / (len(self._poses) - 1)
        nearest = np.interp(times, recording.times, np.arange(len(recording.times))).round()
        indices = [int(nearest[0])]
        for index in nearest[1:]:
            if index - indices[-1] >= 2:
                indices.append(int(index))
        return [*indices[:-1], int(nearest[-1])] if len(indices) > 1 else []


def _smoothed(recording: Recording) -> Array:
    """Poses about _STEP apart. A faster recording is averaged, so its noise does not alias."""
    steps = round(recording.duration / _STEP)
    factor = max(1, round(len(recording.times) / steps))
    times = np.linspace(0.0, recording.duration, steps * factor + 1)
    sigma = factor * _SMOOTHING / _STEP
    columns = [
        gaussian_filter1d(np.interp(times, recording.times, column), sigma)[::factor].copy()
        for column in (*recording.positions.T, *recording.orientations.T)
    ]
    return np.column_stack(columns)


def _moves(poses: Array, speed: Array) -> list[tuple[int, int]]:
    moving = np.ones(len(speed), dtype=bool)
    for start, end in runs(speed < 1):
        moving[start:end] = end - start < SHORTEST_REST / _STEP
    for start, end in runs(_hovering(poses)):
        # A slow stretch that gets somewhere, or that has a rest of its own, is a careful move.
        if moving[start:end].all() and _extent(poses[start:end]) < _CAREFUL_MOVE:
            moving[start:end] = False
    found = runs(moving)
    extents = [_extent(poses[start:end]) for start, end in found]
    # In fine work all moves are small, so the largest sets the scale.
    smallest = min(1.0, max(extents, default=0.0) / 4)
    found = [run for run, extent in zip(found, extents, strict=True) if extent >= smallest]
    lulls = np.reshape([0, *np.ravel(found), len(poses)], (-1, 2)).astype(int).tolist()
    found = sorted(found + [move for lull in lulls for move in _creeping(poses, *lull)])
    moves = found[:1]
    for before, after in pairwise(found):
        # A careful move flags again and again, but it keeps going.
        slow, lull = _halt_speed(speed, before, after), poses[before[1] : after[0]]
        paused = len(lull) > 0 and (slow >= 1 or _halted(lull, slow).any())
        moves.append(after if paused else (moves.pop()[0], after[1]))
    return moves


def _creeping(poses: Array, start: int, end: int) -> list[tuple[int, int]]:
    """The moves within a lull that gets somewhere."""
    lull = poses[start:end]
    if not len(lull) or _extent(lull) < _CAREFUL_MOVE:
        return []
    speeds = _net_speeds(lull, HOVER_TIME)
    pace = np.average(speeds, weights=speeds + 1e-12)  # by the way, so that long halts do not count
    found = runs(~_halted(lull, _HALT * pace))
    return [(start + a, start + b) for a, b in found if _extent(lull[a:b]) >= 1]


def _halt_speed(speed: Array, before: tuple[int, int], after: tuple[int, int]) -> float:
    return min(1.0, _HALT * max(speed[slice(*move)].mean() for move in (before, after)))


def _halted(poses: Array, slow: float) -> np.ndarray:
    # The slower the work, the longer it takes to tell a halt from noise.
    spans = np.clip(_HALT_TIME / slow, SHORTEST_REST, HOVER_TIME), HOVER_TIME
    return np.minimum(*(_net_speeds(poses, seconds) for seconds in spans)) < slow


def _net_speeds(poses: Array, seconds: float) -> Array:
    """In rest speeds, across this much time around each step."""
    steps = min(round(seconds / _STEP), len(poses) - 1)
    firsts = np.clip(np.arange(len(poses)) - steps // 2, 0, len(poses) - 1 - steps)
    ways = rate_sizes(poses[firsts + steps] - poses[firsts])
    return (ways / (max(steps, 1) * _STEP * REST_SPEED)).max(axis=1)


def _hovering(poses: Array) -> np.ndarray:
    """Where a hand holds the arm in place, as while a gripper closes, but never quite still."""
    steps = round(HOVER_TIME / _STEP)
    spread = maximum_filter1d(poses, steps, axis=0) - minimum_filter1d(poses, steps, axis=0)
    sizes = (rate_sizes(spread) / HOVER).max(axis=1)
    # In slow work, what stays near one place is the work itself.
    return sizes < min(1.0, sizes.max() / 10)


def _extent(poses: Array) -> float:
    """How far poses get from the first, in smallest moves."""
    return float((rate_sizes(poses - poses[0]) / SMALLEST_MOVE).max())


def _slowest(speed: Array, before: tuple[int, int], after: tuple[int, int]) -> int:
    """The slowest step of a pause; of several that are about as slow, the most central."""
    start, end = before[1], after[0]
    off_centre = _halt_speed(speed, before, after) * np.linspace(-1.0, 1.0, end - start) ** 2
    return start + int(np.argmin(speed[start:end] + 0.5 * off_centre))


def _idle_steps(poses: Array, speed: Array) -> int:
    idle = (speed < 1) & (rate_sizes(poses - poses[0]) < UNMOVED).all(axis=1)
    return max(0, int(np.argmin(idle)) - round(_TRIM_MARGIN / _STEP))
