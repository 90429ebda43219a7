"""The options with which a step works by touch."""

from typing import Any

from ..errors import PoseDmpError
from ..geometry.pose import checked_numbers
from ..geometry.quaternion import Array, norm
from ..learning.forces import LEAST_FORCE, MOST_FORCE
from . import plain

FORCE_RANGE = (LEAST_FORCE, MOST_FORCE)
TOUCH_FORCE = 5.0  # N, by default
SEARCH_TOLERANCE = 0.002  # m, by default


def sized_vector(name: str, value: Any, low: float, high: float, unit: str) -> Array:
    vector = checked_numbers(name, value, 3)
    if not low <= norm(vector) <= high:
        raise PoseDmpError(
            f"{name} is {norm(vector):g} {unit} in all; it must be from {low:g} to {high:g} {unit}"
        )
    return vector


def force_limit(name: str, value: Any) -> float:
    return 0.0 if value == 0 else plain.number(name, value, 2, 1000, "from 2 to 1000 N, or 0")
