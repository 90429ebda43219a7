"""Find the short runs of samples that the motion around them cannot explain.

A run is left out, and a polynomial is fitted to its neighbours. The run is a glitch if it lies far
from that curve, by the measure of how well the neighbours follow it, and if it got there by a jump.
Each pair of numbers is linear, angular.
"""

from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...geometry import pose, quaternion
from ...geometry.quaternion import Array
from ..blocks import blocks

LONGEST_RUN = 3  # samples
SMALLEST_GLITCH = np.array([0.003, 0.03])  # m, rad

_FEWEST_SAMPLES = 12
_SIGNIFICANT = 5.0  # times the scatter of the neighbours
_DENSE_STEP = 0.05  # s; between samples that are further apart, a hand can do things unseen
_UNSEEN_ACCELERATION = np.array([3.0, 20.0])  # m/s^2, rad/s^2
_FASTEST_HAND = np.array([2.0, 15.0])  # m/s, rad/s
_STEEPEST_BUMP = 0.87  # of its height, in one step
_CORNER_SLACK = 0.3  # of its distance from the curve
_MISSING_ROWS = 2.5  # times the usual step
_ROUNDS = 8  # one glitch can hide the next
_BATCH = 5000

Indices = NDArray[np.intp]


class _Glitch(NamedTuple):
    clarity: float  # how many times further off it is than chance would put it
    run: Indices
    neighbours: Indices
    sizes: Array


def beside_missing_rows(times: Array) -> NDArray[np.bool_]:
    steps = np.diff(times)
    missing = np.pad(steps > _MISSING_ROWS * np.median(steps), 1)
    return missing[:-1] | missing[1:]


def glitch_sizes(
    times: Array,
    poses: Array,
    stalled: NDArray[np.bool_] | None = None,
    rows: Indices | None = None,
) -> Array:
    """For each sample, how far off it is if it is a glitch, and otherwise zeros: (n, 2).

    `stalled` marks the samples beside missing rows, if the times no longer tell. `rows` are the
    poses that the times are of, if not all.
    """
    stalled = beside_missing_rows(times) if stalled is None else stalled
    rows = np.arange(len(times)) if rows is None else rows
    sizes, good = np.zeros((len(times), 2)), np.ones(len(times), dtype=bool)
    for _ in range(_ROUNDS):
        if np.count_nonzero(good) < _FEWEST_SAMPLES:
            break
        found = _one_round(times[good], _continuous(poses, rows[good]), stalled[good])
        if not (wrong := found.any(axis=1)).any():
            break
        places = np.flatnonzero(good)[wrong]
        sizes[places], good[places] = found[wrong], False
    return sizes


def _continuous(poses: Array, rows: Indices) -> Array:
    """A wild turn that is left out may have flipped the signs after it."""
    if len(rows) < len(poses):
        poses = poses[rows]
        poses[:, 3:] *= quaternion.continuing_signs(poses[:, 3:])
    return poses


def noise_of(times: Array, poses: Array, degree: int = 3) -> Array:
    """The usual distance of a sample from a smooth curve through its neighbours."""
    if len(times) < _FEWEST_SAMPLES:
        return np.zeros(2)
    places = np.unique(np.linspace(0, len(times) - 1, 60).astype(int))
    return np.median(_Surroundings(times, poses, places, 1, 4, degree).scatter, axis=0)


def _one_round(times: Array, poses: Array, stalled: NDArray[np.bool_]) -> Array:
    sizes, surprises = np.zeros((len(times), 2)), _surprises(times, poses)
    if (surprises < SMALLEST_GLITCH).all():
        return sizes
    noise, step = noise_of(times, poses), float(np.median(np.diff(times)))
    jumps = (surprises >= np.maximum(SMALLEST_GLITCH, 4 * noise)).any(axis=1)
    jumps = np.concatenate([[True], jumps, [True]])
    # Neighbours on each side, and the degree. Few see past a nearby glitch; many see through noise.
    views = [(2, 1), (4, 2), (4, 4), (int(np.clip(0.15 / step, 6, 20)), 3)]
    found: list[_Glitch] = []
    for length in range(1, LONGEST_RUN + 1):
        starts = np.flatnonzero(jumps[:-length] & jumps[length:])
        for side, degree in views:
            side = min(side, (len(times) - length) // 2)
            for i in range(0, len(starts), _BATCH):
                around = _Surroundings(times, poses, starts[i : i + _BATCH], length, side, degree)
                found += around.glitches(noise, stalled)
    # A glitch makes its neighbours look wrong too, so the clearest one speaks first.
    for glitch in sorted(found, key=attrgetter("clarity"), reverse=True):
        if not (sizes[glitch.run].any() or sizes[glitch.neighbours].any()):
            sizes[glitch.run] = glitch.sizes
    return sizes


def _surprises(times: Array, poses: Array) -> Array:
    """How far each step ends from where the step before or after it would have led."""
    surprises = np.empty((len(times) - 1, 2))
    for each in blocks(len(surprises)):
        around = slice(max(each.start - 1, 0), each.stop + 2)
        steps = np.diff(times[around])[:, None]
        changes = pose.rate_sizes(np.diff(np.diff(poses[around], axis=0) / steps, axis=0))
        changes = np.pad(changes, ((1, 1), (0, 0)))
        found = np.maximum(changes[:-1], changes[1:]) * steps
        surprises[each] = found[each.start - around.start : each.stop - around.start]
    return surprises


class _Surroundings:
    """Runs of one length, each against the polynomial through its nearest other samples."""

    def __init__(
        self, times: Array, poses: Array, starts: Indices, length: int, side: int, degree: int
    ) -> None:
        count = len(times)
        self.run = starts[:, None] + np.arange(length)
        others = np.clip(starts - side, 0, count - length - 2 * side)[:, None] + np.arange(2 * side)
        others += length * (others >= starts[:, None])
        self._first, self._last = starts == 0, starts + length == count
        # At an end of the recording, its one neighbour stands for both.
        before = np.where(self._first, length, starts - 1)
        after = np.where(self._last, starts - 1, starts + length)
        self._beside = np.column_stack([before, after])
        self._others, self._times, self._poses, self._degree = others, times, poses, degree

        self.errors, self._spread = self._compare(self.run, np.ones(others.shape, dtype=bool))
        residuals = pose.sizes(self._compare(others, np.ones(others.shape, dtype=bool))[0])
        self.scatter = np.sqrt(np.sum(residuals**2, axis=1) / (2 * side - degree - 1))

    def glitches(self, noise: Array, stalled: NDArray[np.bool_]) -> list[_Glitch]:
        # At an end, the jump from the good samples tells; what lies beyond is a long guess.
        at_end = (self._first | self._last)[:, None]
        spread = np.where(at_end, self._spread.min(axis=1, keepdims=True), self._spread)
        chance = np.maximum(self.scatter, np.maximum(noise, 1e-9))[:, None] * spread[..., None]
        sizes = pose.sizes(self.errors)
        excess = sizes / np.maximum(_SIGNIFICANT * chance, SMALLEST_GLITCH + self._unseen())
        far = (excess.max(axis=2) > 1).all(axis=1)
        if far.any():
            part = excess.max(axis=1).argmax(axis=1)
            led = self._led_into(part)
            # A glitch jumps away and back, so one side will do. But a stall hides the way back.
            real = led.all(axis=1) | (led.any(axis=1) & ~stalled[self.run].any(axis=1))
            far &= at_end[:, 0] | ~(real | self._is_bump(part))
        clarity = np.where(excess > 1, sizes / chance, 0).max(axis=2).min(axis=1)
        rows = clarity, self.run, self._others, sizes
        return list(map(_Glitch, *(each[far] for each in rows)))

    def _compare(self, samples: Indices, used: NDArray[np.bool_]) -> tuple[Array, Array]:
        """The samples' errors from the fit to the used neighbours, and the gain of their noise."""
        times, origin = self._times, self._beside[:, :1]
        width = np.ptp(times[self._others], axis=1, keepdims=True)

        def terms(indices: Indices) -> Array:
            since = (times[indices] - times[origin]) / width
            return since[..., None] ** np.arange(self._degree + 1)

        def offsets(indices: Indices) -> Array:
            return pose.difference(self._poses[indices], self._poses[origin])

        shares = terms(samples) @ np.linalg.pinv(terms(self._others) * used[..., None])
        errors = offsets(samples) - shares @ offsets(self._others)
        return errors, np.sqrt(1 + np.sum(shares**2, axis=2))

    def _unseen(self) -> Array:
        """How far a real motion could get from the curve, for lack of samples nearby."""
        apart = np.abs(self._times[self.run, None] - self._times[self._beside][:, None])
        if_dense = np.abs(self.run[..., None] - self._beside[:, None]) * _DENSE_STEP
        lacking = np.maximum(apart.prod(axis=2) - if_dense.prod(axis=2), 0)
        return lacking[..., None] * _UNSEEN_ACCELERATION / 2

    def _led_into(self, part: Indices) -> NDArray[np.bool_]:
        """For each side, whether the motion leads straight into the run, as at a bounce."""
        inner, beside = self.run[:, [0, -1]], self._beside
        outer = np.clip(np.add(beside, [-1, 1]), 0, len(self._times) - 1)
        times, poses = self._times, self._poses
        pace = np.abs(times[inner] - times[beside]) / (np.abs(times[beside] - times[outer]) + 1e-12)
        led = pose.difference(poses[beside], poses[outer]) * pace[..., None]
        jumps = pose.sizes(pose.difference(poses[inner], poses[beside]) - led)
        small = jumps < _CORNER_SLACK * pose.sizes(self.errors[:, [0, -1]])
        return small[np.arange(len(part)), :, part]

    def _is_bump(self, part: Indices) -> NDArray[np.bool_]:
        """Whether the run goes out and back along one line, step by step, as a tap does."""
        wider = np.column_stack([self._beside[:, 0], self.run, self._beside[:, 1]])
        outer = (self._others[..., None] != self._beside[:, None]).all(axis=2)
        each = np.arange(len(part))
        errors = self._compare(wider, outer)[0].reshape(*wider.shape, 2, 3)[each, :, part]
        sizes = quaternion.norm(errors)
        peak = errors[each, sizes.argmax(axis=1)]
        height = np.maximum(sizes.max(axis=1, keepdims=True), 1e-12)
        along = np.sum(errors * peak[:, None], axis=2) / height
        in_line = (along > 0.9 * sizes) | (sizes < 0.1 * height)
        steps = quaternion.norm(np.diff(errors, axis=1))
        durations = np.abs(np.diff(self._times[wider], axis=1))
        gradual = (steps < _STEEPEST_BUMP * height) & (
            steps < _FASTEST_HAND[part, None] * durations
        )
        return in_line.all(axis=1) & gradual.all(axis=1)
