"""`--wrench NAME:SIGN:AXES`: find the force, as what the tool applies in the poses' frame."""

import re
import shlex
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ....errors import PoseDmpError
from ....geometry.quaternion import Array, rotate
from ....learning.forces import AXES, SIGNS
from .advice import listed
from .contents import Contents, Rows
from .latest import values_at
from .names import Column, words_of
from .poses import Pose

_OBVIOUS = {"f", "force", "forces", "wrench", "ft"}
_TORQUES = {"torque", "torques", "moment", "m", "t", "tau"}
_AXIS = re.compile(r"(.*?)[\W_]*([xyz])\s*(?:[(\[]N[)\]]|_N)?", re.IGNORECASE)
_HOW = (
    "SIGN is applied (by the tool) or felt (by it), and AXES is base (those of the poses' frame) "
    "or tool"
)


def wrench_hint(columns: Sequence[Column], pose: Pose) -> str:
    found = [name for name in _vectors(columns, pose) if _OBVIOUS & set(words_of(name))]
    if not found:
        return ""
    option = shlex.quote(f"{found[0]}:applied:base")
    return (
        f"the forces are left out; to learn them, use --wrench {option} for those that the tool "
        "applies (else write felt), along the poses' axes (else write tool)"
    )


def forces_at(
    contents: Contents,
    columns: list[Column],
    pose: Pose,
    wanted: str,
    rows: Rows,
    times: Array,
    poses: Array,
) -> Array:
    """At each of the pose's rows, with the sensor's offset; NaN where unknown."""
    name, sign, axes = ["", "", *wanted.rsplit(":", 2)][-3:]
    if not name or sign not in SIGNS or axes not in AXES:
        raise PoseDmpError(f"--wrench is {wanted!r}; it must be NAME:SIGN:AXES, where {_HOW}")
    vectors, words = _vectors(columns, pose), set(words_of(name))
    found = [each for each in vectors if words_of(each) == words_of(name)]
    found = found or [each for each in vectors if words <= set(words_of(each))]
    if len(found) != 1:
        problem = "several forces are" if found else "no force is"
        choices = f"; choose --wrench from: {listed(found or list(vectors))}" if vectors else ""
        raise PoseDmpError(f"{contents.source}: {problem} called {name!r}{choices}")
    forces = values_at(contents, columns, vectors[found[0]], rows, times)
    if axes == "tool":
        with np.errstate(all="ignore"):  # bad rows are dropped later
            forces = rotate(poses[:, 3:] / np.linalg.norm(poses[:, 3:], axis=1)[:, None], forces)
    return forces if sign == "applied" else -forces


def _vectors(columns: Sequence[Column], pose: Pose) -> dict[str, list[Column]]:
    """By their name: x, y and z, or the first three of three or six numbered columns."""
    named, numbered = defaultdict[str, dict[str, Column]](dict), defaultdict(list)
    for column in columns:
        if column in pose.columns:
            continue
        if column.place is not None:
            numbered[column.stem].append(column)
        elif found := _AXIS.fullmatch(column.name):
            named[found[1]][found[2].lower()] = column
    vectors = {name: [by[axis] for axis in "xyz"] for name, by in named.items() if len(by) == 3}
    vectors |= {name: parts[:3] for name, parts in numbered.items() if len(parts) in (3, 6)}
    return {
        name: parts
        for name, parts in vectors.items()
        if (words := words_of(name)) and (words[-1] not in _TORQUES or "force" in words[-2:-1])
    }
