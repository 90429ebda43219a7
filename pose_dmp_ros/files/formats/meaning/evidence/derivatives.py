"""Velocities and accelerations give themselves away as derivatives of other columns."""

from collections.abc import Collection, Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .....geometry.quaternion import Array

ROWS = 20_000  # enough to get past a rest at the start

_FEWEST_ROWS = 20
_BLOCKS = 400  # the rows are averaged into about so many
_SMOOTHING = 0.01  # of all rows; differences of a sensor's noise average out over it
_ALIKE = 0.95  # as a correlation

Places = tuple[int, ...]


class Derivatives:
    """Of a table's columns, by row and in any unit."""

    def __init__(self, values: Array) -> None:
        self._width = values.shape[1]
        self._orders: list[Array] = []  # the columns, and their first and second derivatives
        if len(values) >= _FEWEST_ROWS:
            smooth, edge = _smoothed(values)
            first = np.gradient(smooth, axis=0)
            self._orders = [
                each[edge:-edge] for each in (smooth, first, np.gradient(first, axis=0))
            ]

    def source_of(self, places: Sequence[int], but: Collection[int] = ()) -> Places | None:
        """The columns, spaced like these, of which these are the first or second derivative."""
        shifts = range(-min(places), self._width - max(places))
        others = [tuple(place + shift for place in places) for shift in sorted(shifts, key=abs)]
        for other in others:
            free = not set(other) & {*places, *but}
            # A circle is the second derivative of its own acceleration.
            if free and self._follows(places, other) and not self._follows(other, places):
                return other
        return None

    def root_of(self, places: Sequence[int]) -> Places:
        """From an acceleration or a velocity back to the position."""
        found = tuple(places)
        for _ in range(3):
            found = self.source_of(found) or found
        return found

    def _follows(self, places: Sequence[int], source: Sequence[int]) -> bool:
        for derivative in self._orders[1:]:
            a, b = self._orders[0][:, list(places)], derivative[:, list(source)]
            # Without their means too: any constant is in proportion to a clock's derivative.
            if _alike(a, b) and _alike(a - a.mean(axis=0), b - b.mean(axis=0)):
                return True
        return False


def _smoothed(values: Array) -> tuple[Array, int]:
    """With the number of rows at each end that the smoothing bends."""
    known = np.abs(values) < 1e100
    latest = np.where(known, np.arange(len(values))[:, None], known.argmax(axis=0))
    filled = np.take_along_axis(np.where(known, values, 0.0), np.maximum.accumulate(latest), 0)
    size = max(len(values) // _BLOCKS, 1)
    blocks = filled[: len(filled) // size * size].reshape(-1, size, values.shape[1]).mean(axis=1)
    width = max(_SMOOTHING * len(blocks), 1.0)
    return gaussian_filter1d(blocks, width, axis=0, mode="nearest"), round(3 * width)


def _alike(a: Array, b: Array) -> bool:
    size_a, size_b = np.linalg.norm(a), np.linalg.norm(b)
    return bool(min(size_a, size_b) > 1e-12 and np.sum(a * b) > _ALIKE * size_a * size_b)
