"""Carry a path by a rigid motion that changes smoothly from one key to the next."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from . import pose, quaternion
from .path import Path, at_rest, minimum_jerk, offset_states
from .quaternion import Array

_PARTS_OF_A_BLEND = 12


class Carry(NamedTuple):
    """A rigid motion: turn about `pivot`, and take that point to `target`."""

    pivot: Array
    target: Array
    turn: Array

    @classmethod
    def of_object(cls, before: Array, after: Array) -> "Carry":
        """What takes an object from one pose to another."""
        turn = quaternion.multiply(after[3:], quaternion.conjugate(before[3:]))
        return cls(before[:3], after[:3], turn if turn[3] >= 0 else -turn)

    def stilled(self) -> "Carry":
        """No motion, about the same pivot."""
        return Carry(self.pivot, self.pivot, np.array([0.0, 0.0, 0.0, 1.0]))

    def of(self, poses: Array) -> Array:
        positions = self.target + quaternion.rotate(self.turn, poses[..., :3] - self.pivot)
        return np.concatenate([positions, quaternion.multiply(self.turn, poses[..., 3:])], axis=-1)

    def towards(self, other: "Carry", share: float) -> "Carry":
        turn = quaternion.exp(share * quaternion.difference(other.turn, self.turn))
        return Carry(
            self.pivot + share * (other.pivot - self.pivot),
            self.target + share * (other.target - self.target),
            quaternion.multiply(turn, self.turn),
        )


Key = tuple[float, Carry]


def blend_keys(path: Path, first: Key, last: Key, stops: Array) -> list[Key]:
    """Keys from one to the other that stand still at each of the `stops` in between."""
    times = np.array([first[0], *stops[(stops > first[0]) & (stops < last[0])], last[0]])
    rates = pose.rate_sizes(path.derivative(np.linspace(times[:-1], times[1:], 50), 1))
    # Long and lively parts take most of it, so that the tool hardly slides where it stood.
    parts = np.diff(times) ** 2 * (rates.mean(axis=0) @ pose.METRES + 1e-4)
    shares = np.cumsum(parts)[:-1] / parts.sum()
    inner = [first[1].towards(last[1], share) for share in shares]
    return [first, *zip(times[1:-1].tolist(), inner, strict=True), last]


def carried(path: Path, keys: Sequence[Key], parts: int = _PARTS_OF_A_BLEND) -> Path:
    """The path under each key's motion at its time, and a minimum-jerk blend in between.

    The keys' times rise, and the blend stands still at each. Since it turns about the pivots,
    a path that is carried round an object keeps its distance from it. Each blend is cut into
    at least `parts` pieces.
    """
    keys = [(0.0, keys[0][1]), *keys, (path.duration, keys[-1][1])]
    cuts = [
        time
        for (start, first), (end, last) in pairwise(keys)
        if first is not last and end > start
        for time in np.linspace(start, end, parts + 1)
    ]
    path = path.cut_at(cuts)
    ends = path.piece_ends(path.breaks)
    sources = [states.copy() for states in ends]
    here = keys[0][1]
    for (start, first), (end, last) in pairwise(keys):
        for side, times in enumerate((path.breaks[:-1], path.breaks[1:])):
            inside = (times >= start) & (times <= end)
            if end > start and first is last:
                ends[side][inside] = _moved_rigidly(sources[side][inside], here)
            elif end > start:
                shares = _shares((times[inside] - start) / (end - start), end - start)
                ends[side][inside] = _blended(sources[side][inside], here, last, shares)
        if first is not last:
            here = here.towards(last, 1.0)  # `last`, with the sign that the turn arrives in
    return Path.between_states(path.breaks, *ends)


def _moved_rigidly(states: Array, carry: Carry) -> Array:
    turn = quaternion.rotate(carry.turn, np.eye(3))
    positions = states[..., :3] @ turn
    positions[:, 0] += carry.target - carry.pivot @ turn
    return np.concatenate([positions, quaternion.multiply(carry.turn, states[..., 3:])], axis=-1)


def _shares(u: Array, duration: float) -> Array:
    """From 0 to 1, with two time derivatives: (n, 3, 1)."""
    rate, change = 30 * (u * (1 - u)) ** 2, 60 * u * (1 - u) * (1 - 2 * u)
    return np.stack([minimum_jerk(u), rate / duration, change / duration**2], axis=1)[..., None]


def _blended(states: Array, first: Carry, last: Carry, shares: Array) -> Array:
    def moving(start: Array, end: Array) -> Array:
        return at_rest(start) + shares * (end - start)

    axis = quaternion.difference(last.turn, first.turn)
    angle, spin, gain = np.moveaxis(shares * axis, 1, 0)
    turn = quaternion.multiply(quaternion.exp(angle), first.turn)

    arms = states[..., :3] - moving(first.pivot, last.pivot)
    arm, speed, change = np.moveaxis(quaternion.rotate(turn[:, None], arms), 1, 0)
    swing = np.cross(spin, arm)
    turned = [arm, speed + swing, change + np.cross(gain, arm) + np.cross(spin, swing + 2 * speed)]

    half_spin, half_gain = (np.pad(each / 2, ((0, 0), (0, 1))) for each in (spin, gain))
    rate = quaternion.multiply(half_spin, turn)
    turns = [
        turn,
        rate,
        quaternion.multiply(half_gain, turn) + quaternion.multiply(half_spin, rate),
    ]
    return offset_states(
        np.concatenate([moving(first.target, last.target), np.stack(turns, axis=1)], axis=-1),
        np.concatenate([np.stack(turned, axis=1), states[..., 3:]], axis=-1),
    )
