"""The errors and warnings that bad input gives."""

import math


class PoseDmpError(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to a user."""


class PoseDmpWarning(UserWarning):
    """Input that was used after a repair or an assumption."""


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise PoseDmpError(f"{name} is {value}; it must be a finite number above 0")


def require_within(name: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise PoseDmpError(f"{name} is {value}; it must be from {low:g} to {high:g}")
