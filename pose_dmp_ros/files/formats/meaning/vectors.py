"""Numbered columns, such as O_T_EE_0 to O_T_EE_15: their roles, from the name and the data."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....geometry.quaternion import UNIT_TOLERANCE, Array, norm
from .contents import Contents
from .names import EULER, ORIENTATION, POSITION, QUATERNION, RATES, ROTVEC, TIME, Column, words_of

MATRIX = tuple(f"r{row}{column}" for row in "123" for column in "123")
NINE = tuple(f"n{i}" for i in range(9))  # a matrix, by rows or by columns
NUMBERED = ("q0", "q1", "q2", "q3")
XYZ, THREE = ("x", "y", "z"), ("rx", "ry", "rz")
ROTVEC_XYZ, RPY = ("rotvec_x", "rotvec_y", "rotvec_z"), ("roll", "pitch", "yaw")

_POSE = {"pose", "poses", "tcp", "ee", "eef", "cartesian", "tool", "flange"}
_JOINTS = {"joint", "joints", "qpos"}
_BY_ROWS = (*MATRIX[:3], "x", *MATRIX[3:6], "y", *MATRIX[6:], "z", "", "", "", "")
_BY_COLUMNS = tuple(_BY_ROWS[4 * row + column] for column in range(4) for row in range(4))
_MATRIX_LAYOUTS = {
    16: {"4 by 4, row by row": _BY_ROWS, "4 by 4, column by column": _BY_COLUMNS},
    12: {"3 by 4, row by row": _BY_ROWS[:12]},
}
_EXACT = 0.02  # of numbers that are to prove what they are


def vectors_in(columns: Sequence[Column]) -> list[list[Column]]:
    found = defaultdict(list)
    for column in columns:
        if column.place is not None:
            found[column.series, column.stem].append(column)
    return [sorted(vector, key=lambda column: column.place or 0) for vector in found.values()]


def with_vector_roles(contents: Contents, columns: list[Column]) -> list[Column]:
    vectors = vectors_in(columns)
    matrices = sum(len(vector) in _MATRIX_LAYOUTS for vector in vectors)
    changed = {}
    for vector in vectors:
        if len(vector) in _MATRIX_LAYOUTS:
            found = _as_matrix(contents, vector, only_one=matrices == 1)
        else:
            found = _as_part(vector) or _as_pose(contents, vector)
        changed.update({column.index: column for column in found})
    return [changed.get(column.index, column) for column in columns]


def named_like_joints(stem: str) -> bool:
    return bool((_JOINTS | {"q"}) & set(words_of(stem)[-2:]))


def are_quaternions(values: Array, tolerance: float = UNIT_TOLERANCE) -> bool:
    """Most are within the tolerance of unit length, and hardly any is far from it."""
    off = np.abs(norm(_known(values)) - 1)
    return bool(off.size and np.median(off) <= tolerance and np.mean(off > UNIT_TOLERANCE) < 0.1)


def are_rotations(matrices: Array, tolerance: float) -> NDArray[np.bool_]:
    squared = np.einsum("nij,nkj->nik", matrices, matrices)
    handed = np.einsum("ni,ni->n", np.cross(matrices[:, 0], matrices[:, 1]), matrices[:, 2]) > 0
    return handed & (np.abs(squared - np.eye(3)).max(axis=(1, 2), initial=0) <= tolerance)


def matrix_layouts(values: Array) -> dict[str, tuple[str, ...]]:
    """Those that fit. A pose that only turns about the origin fits two."""
    values, fitting = _known(values), {}
    for name, roles in _MATRIX_LAYOUTS.get(values.shape[1], {}).items() if len(values) else ():
        turns = are_rotations(values[:, [roles.index(r) for r in MATRIX]].reshape(-1, 3, 3), _EXACT)
        rest = values[:, [i for i, role in enumerate(roles) if not role]]
        # Some scripts fill in only the upper three rows of a matrix of zeros.
        wrong = (np.abs(rest - [0, 0, 0, 1][: rest.shape[1]]) > 1e-6).any(axis=1) & rest.any(axis=1)
        if turns.mean() > 0.5 and wrong.mean() < 0.1:
            fitting[name] = roles
    return fitting


def matrix_fault(values: Array) -> str:
    """Why 16 numbers give no pose."""
    if matrix_layouts(values):
        return "never leaves the origin, so its rows cannot be told from its columns"
    if matrix_layouts(values[:, :12]):
        return "is no 4 by 4 matrix of a pose: neither its last row nor its last column is 0 0 0 1"
    return "is no 4 by 4 matrix of a pose: its upper left 3 by 3 is no rotation"


def _known(values: Array) -> Array:
    return values[(np.abs(values) < 1e100).all(axis=1) & values.any(axis=1)]


def _with_roles(
    vector: list[Column], roles: Sequence[str], owner: Sequence[str], **more: str | bool
) -> list[Column]:
    fields: dict = {"owner": tuple(owner), "plain": False, **more}
    return [replace(c, role=role, **fields) for c, role in zip(vector, roles, strict=True)]


def _as_matrix(contents: Contents, vector: list[Column], only_one: bool) -> list[Column]:
    layouts = matrix_layouts(contents.glance(vector))
    if len(layouts) > 1 and only_one:  # it starts at the origin
        layouts = matrix_layouts(contents.read(vector).values)
    if len(layouts) != 1:
        return []
    ((name, roles),) = layouts.items()
    return _with_roles(vector, roles, words_of(vector[0].stem), remark=name)


def _as_part(vector: list[Column]) -> list[Column]:
    *owner, kind = words_of(vector[0].stem) or [""]
    size = len(vector)
    if _JOINTS & set(owner[-2:]) and kind not in TIME:
        return []
    if size == 2 and kind in TIME:  # as ROS splits a stamp
        parts = _with_roles(vector, ["time"] * 2, owner)
        return [replace(parts[0], unit="s"), replace(parts[1], unit="ns")]
    if size == 4 and kind in ("xyzw", "wxyz"):
        owner = owner[:-1] if ORIENTATION & set(owner[-1:]) else owner
        return _with_roles(vector, [f"q{axis}" for axis in kind], owner, plain=True)
    if size == 4 and kind in ORIENTATION:
        return _with_roles(vector, NUMBERED, owner, plain=True)
    if size == 9 and kind in ORIENTATION | {"r", "m", "mat", "matrix", "rotmat", "xmat"}:
        places = [column.place or 0 for column in vector]
        by_row_and_column = places[3] - places[0] == 10
        return _with_roles(vector, MATRIX if by_row_and_column else NINE, owner)
    if size == 3:
        if (owner[-1:], kind) in ((["axis"], "angle"), (["rotation"], "vector")):
            return _with_roles(vector, ROTVEC_XYZ, owner[:-1])
        if set(angles := [*owner, kind][-3:]) == set(RPY):
            return _with_roles(vector, angles, owner[:-2])
        for kinds, roles in (
            (POSITION | {"positions", "translations", "xyz", "xpos", "traj"}, XYZ),
            (ROTVEC, ROTVEC_XYZ),
            ({"rpy"}, RPY),
            ({"ypr"}, RPY[::-1]),
            (EULER | ORIENTATION - QUATERNION, THREE),
        ):
            if kind in kinds:
                return _with_roles(vector, roles, owner)
    return []


def _as_pose(contents: Contents, vector: list[Column]) -> list[Column]:
    words = words_of(vector[0].stem)
    if len(vector) not in (6, 7) or not _POSE & set(words[-2:]):
        return []
    if (RATES | _JOINTS | {"q", "offset"}) & set(words[-2:]):
        return []
    if len(vector) == 6:
        if words[-3:] in (["actual", "tcp", "pose"], ["target", "tcp", "pose"]):
            return _with_roles(vector, XYZ + ROTVEC_XYZ, words, remark="as UR's RTDE has it")
        return _with_roles(vector, XYZ + THREE, words)
    values = contents.glance(vector)
    if are_quaternions(values[:, 3:], _EXACT):
        return _with_roles(vector, XYZ + NUMBERED, words)
    if are_quaternions(values[:, :4], _EXACT):
        return _with_roles(vector, NUMBERED + XYZ, words)
    return []
