"""LeRobot's calibration file: the encoder counts at which each motor's range ends."""

import json
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .....errors import PoseDmpError
from .....geometry.quaternion import Array
from ..advice import listed
from ..names import Column, words_of

COUNTS_PER_TURN = 4095  # as LeRobot reckons with the 12 bits of Feetech's and Dynamixel's servos

_MAX_BYTES = 10**6


def calibrated_ranges(path: Path, columns: Sequence[Column], joints: Sequence[str]) -> Array:
    """For each joint, the radians between its -100 and its 100."""
    motors, ranges = _motors(path), []
    for column, joint in zip(columns, joints, strict=True):
        name = _motor_for(column.name, list(motors)) or _motor_for(joint, list(motors))
        if not name:
            raise PoseDmpError(
                f"{path.name}: no motor for {column.name}; it has {listed(list(motors))}"
            )
        low, high = (motors[name].get(end) for end in ("range_min", "range_max"))
        if not (
            isinstance(low, int) and isinstance(high, int) and 0 < high - low <= COUNTS_PER_TURN
        ):
            raise PoseDmpError(
                f"{path.name}: {name} needs a range_min and a larger range_max, "
                f"at most {COUNTS_PER_TURN} counts apart"
            )
        ranges.append((high - low) / COUNTS_PER_TURN * math.tau)
    return np.array(ranges)


def _motors(path: Path) -> dict[str, dict]:
    try:
        with path.open("rb") as stream:
            found = json.loads(stream.read(_MAX_BYTES))
    except OSError as error:
        raise PoseDmpError(f"{path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise PoseDmpError(f"{path.name}: not a calibration in JSON: {error}") from error
    if not (isinstance(found, dict) and found and all(isinstance(m, dict) for m in found.values())):
        raise PoseDmpError(
            f"{path.name}: no range_min and range_max for each motor; "
            "LeRobot's older files have none, and go with degrees"
        )
    return found


def _motor_for(name: str, motors: list[str]) -> str:
    words = f" {' '.join(words_of(name))} "
    return max((m for m in motors if f" {' '.join(words_of(m))} " in words), key=len, default="")
