"""The unit of logged joints: radians, degrees, or LeRobot's percent of each joint's range."""

import math

import numpy as np

from .....errors import PoseDmpError
from .....geometry.quaternion import Array
from .....world.robot.arm import Arm
from ....joints import beyond_limits, fits, misfit
from ... import ANGLE_UNITS, ReadingOptions
from ..advice import Reading, Unclear
from ..contents import Contents, Doubt, Notes
from ..names import Column
from ..units import shared_unit, stated_or_told
from .calibration import COUNTS_PER_TURN, calibrated_ranges

_FEWEST_STEPS = 10  # different values that show an encoder's steps


def joint_values(
    contents: Contents,
    arm: Arm,
    columns: list[Column],
    values: Array,
    options: ReadingOptions,
    notes: Notes,
) -> Array:
    """In radians and metres."""
    source, calibration = contents.source, options.calibration or contents.calibration
    turning = [column for column, turns in zip(columns, arm.turns, strict=True) if turns]
    stated = shared_unit(source, turning, list(ANGLE_UNITS))
    unit = stated_or_told(source, "angles", stated, "--angles", options.angles)
    known = values[np.isfinite(values).all(axis=1)]
    if not len(known):
        return values
    in_percent = np.mean(np.abs(known).max(axis=1) <= 100.001) > 0.99
    # LeRobot writes percent or degrees under the same names.
    by_lerobot = calibration or all(column.name.endswith(".pos") for column in turning)
    percent_first = bool(in_percent and by_lerobot and not _in_steps_of_degrees(known))

    if unit == "percent":
        if not in_percent:
            raise PoseDmpError(
                f"{source}: the joints reach {np.abs(known).max():.4g}, "
                "so they are no percent from -100 to 100"
            )
        middles, ranges = _ranges(contents, arm, columns, options, notes)
        return middles + values / 200 * ranges
    if options.calibration:
        notes.append("--calibration is only for percent, so it is ignored")
    if unit == "deg":
        values, known = (np.where(arm.turns, np.radians(each), each) for each in (values, known))
    if not fits(arm, known):
        units = ["percent", "deg"] if percent_first else ["deg", *["percent"] * bool(in_percent)]
        fault = misfit(arm, known)
        if not unit and in_percent:
            fault += "; the file does not say whether they are degrees or percent"
        readings = [Reading({"angles": each}, ANGLE_UNITS[each]) for each in units if not unit]
        raise Unclear(f"{source}: {fault}", readings)
    if doubt := beyond_limits(arm, known):
        notes.append(Doubt(doubt))
    elif unit == "deg" and percent_first and not stated:
        notes.append("the angles could be LeRobot's percent too (then use --angles percent)")
    return values


def _ranges(
    contents: Contents, arm: Arm, columns: list[Column], options: ReadingOptions, notes: Notes
) -> tuple[Array, Array]:
    """What 0 percent is, and how far it is from -100 to 100."""
    limited = np.isfinite(arm.lower) & np.isfinite(arm.upper)
    lower, upper = np.where(limited, [arm.lower, arm.upper], [[-math.pi], [math.pi]])
    middles, path = (lower + upper) / 2, options.calibration or contents.calibration
    if path and arm.turns.all():
        try:
            ranges = calibrated_ranges(path, columns, arm.joint_names)
        except PoseDmpError as error:
            if options.calibration:
                raise
            notes.append(f"left out {error}")
        else:
            notes.append(
                f"took the joints' ranges from {path.name}, and their middles and directions "
                "from the URDF"
            )
            # A motor without stops is calibrated over a full turn around its zero.
            return np.where(np.isclose(ranges, math.tau), 0.0, middles), ranges
    notes.append(
        "took -100 to 100 as each joint's limits in the URDF"
        + ", or as a full turn" * (not limited.all())
        + "; the ranges that this arm was calibrated with may differ, and only its calibration "
        "file (--calibration) has them"
    )
    return middles, upper - lower


def _in_steps_of_degrees(values: Array) -> bool:
    """A servo's counts show in its degrees. In percent, each joint has a step of its own."""
    steps = np.concatenate([np.diff(np.unique(joint)) for joint in values.T])
    counts = (steps * turn / 360 for turn in (COUNTS_PER_TURN, COUNTS_PER_TURN + 1))
    whole = (np.mean((np.abs(each - each.round()) < 0.005) & (each > 0.5)) > 0.9 for each in counts)
    return len(steps) >= _FEWEST_STEPS and any(whole)
