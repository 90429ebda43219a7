"""Each way to write an orientation, as x, y, z, w quaternions."""

import numpy as np
from scipy.spatial.transform import Rotation

from ....errors import PoseDmpError
from ....geometry import quaternion
from ....geometry.quaternion import UNIT_TOLERANCE, Array
from .. import ANGLE_UNITS, ReadingOptions
from .advice import Reading, Unclear
from .contents import Notes, Rows
from .poses import Pose
from .renaming import renaming
from .units import largest_of, shared_unit, stated_or_told, usual_size
from .vectors import MATRIX, ROTVEC_XYZ, RPY, are_rotations

LARGEST_RADIANS = 2 * np.pi + 0.01
DESCRIPTIONS = {
    "quaternion": "a quaternion",
    "numbered": "a quaternion",
    "rpy": "roll, pitch and yaw about the fixed x, y and z",
    "rotvec": "a rotation vector",
    "matrix": "a rotation matrix",
    "abc": "KUKA's A, B and C about z, the new y and the new x",
}
ORDERS = [Reading({"quaternion": "wxyz"}, "w first"), Reading({"quaternion": "xyzw"}, "w last")]

_MOST_WINDING = 8 * np.pi


def quaternions(
    source: str, pose: Pose, rows: Rows, options: ReadingOptions, notes: Notes
) -> Array:
    columns, values = pose.columns[3:], rows.values[:, 3:]
    values = np.where(np.abs(values) < 1e100, values, np.nan)
    if pose.kind == "three":
        raise Unclear(
            f"{source}: {', '.join(c.name for c in columns)} could be a rotation vector, "
            "as UR writes it, or Euler angles"
            + ", unless qw is missing"
            * (columns[0].role == "qx"),
            [
                Reading(renaming(options, columns, names), DESCRIPTIONS[kind])
                for kind, names in (("rotvec", ROTVEC_XYZ), ("rpy", RPY))
            ],
        )
    if pose.kind == "nine":
        by_columns = [f"r{name[2]}{name[1]}" for name in MATRIX]
        raise Unclear(
            f"{source}: {columns[0].stem} could be a matrix by rows or by columns",
            [
                Reading(renaming(options, columns, MATRIX), "a matrix row by row"),
                Reading(renaming(options, columns, by_columns), "a matrix column by column"),
            ],
        )
    if pose.kind == "numbered":
        if options.quaternion is None:
            raise Unclear(f"{source}: {columns[0].name} could be w or x", ORDERS)
        return values[:, [options.quaternion.index(axis) for axis in "xyzw"]]
    if options.quaternion:
        notes.append("the orientation's columns have names, so --quaternion is ignored")
    if pose.kind == "quaternion":
        return values
    if pose.kind == "matrix":
        return _from_matrices(source, values.reshape(-1, 3, 3), rows)
    if _angle_unit(source, pose, values, options, notes) == "deg":
        values = np.radians(values)
    if pose.kind == "rotvec":
        return quaternion.exp(values)
    angles = values[:, ::-1] if pose.kind == "abc" else values
    roll, pitch, yaw = (quaternion.exp(angles * axis) for axis in np.eye(3))
    return quaternion.multiply(yaw, quaternion.multiply(pitch, roll))


def _angle_unit(
    source: str, pose: Pose, angles: Array, options: ReadingOptions, notes: Notes
) -> str:
    stated = shared_unit(source, pose.columns[3:], ["deg", "rad"])
    if unit := stated_or_told(source, "angles", stated, "--angles", options.angles):
        return unit
    largest = largest_of(angles)
    if pose.kind == "abc" and usual_size(angles) > LARGEST_RADIANS:
        notes.append("took the angles as degrees")
        return "deg"
    # KUKA's older controllers write degrees, and the newer ones radians.
    if largest > LARGEST_RADIANS or pose.kind == "abc":
        units = ["deg", "rad"] if usual_size(angles) < _MOST_WINDING else ["deg"]
        raise Unclear(
            f"{source}: the angles reach {largest:.4g}, and no unit is stated, as in roll_deg",
            [Reading({"angles": unit}, ANGLE_UNITS[unit]) for unit in units],
        )
    if pose.kind == "rpy":
        notes.append("assumed that roll, pitch and yaw are radians (else use --angles deg)")
    elif not pose.columns[3].remark:
        notes.append("assumed that the rotation vector is in radians (else use --angles deg)")
    return "rad"


def _from_matrices(source: str, matrices: Array, rows: Rows) -> Array:
    known = np.isfinite(matrices).all(axis=(1, 2)) & matrices.any(axis=(1, 2))
    wrong = np.flatnonzero(known & ~are_rotations(matrices, UNIT_TOLERANCE))
    if wrong.size:
        raise PoseDmpError(f"{source}, row {rows.numbers[wrong[0]]}: the matrix is no rotation")
    turns = np.full((len(matrices), 4), np.nan)
    if known.any():
        turns[known] = Rotation.from_matrix(matrices[known]).as_quat()
    return turns
