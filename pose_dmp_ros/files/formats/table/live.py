"""What a table from live teaching holds beside its poses, so that learning it again keeps that."""

import re
import shlex

from ....errors import PoseDmpError
from ....geometry.pose import checked_pose
from ....geometry.quaternion import Array

HEADER = "t [s],x [m],y [m],z [m],qx,qy,qz,qw"
LIVE_WRENCH = "force:applied:base"  # as --wrench, for its forces
OBJECT = "# --object "

# A spreadsheet may have saved it with quotes, another delimiter and empty cells.
_BETWEEN_CELLS = re.compile(r"""[\s",;|]+""")
_OBJECT_LINE = re.compile(r"""[\s",;|]*#\s*--object\s+(.*?)[\s",;|]*""")


def has_live_gripper(head: list[str]) -> bool:
    ours = {*_BETWEEN_CELLS.split(HEADER), "gripper"}
    return any(ours <= set(_BETWEEN_CELLS.split(line.lower())) for line in head)


def commented_objects(source: str, head: list[str]) -> dict[str, Array]:
    objects = {}
    for row, line in enumerate(head, 1):
        if "--object" in line and (found := _OBJECT_LINE.fullmatch(line)):
            try:
                name, *numbers = shlex.split(found[1])
                objects[name] = checked_pose(f"the object {name!r}", numbers)
            except ValueError as error:
                raise PoseDmpError(f"{source}, row {row}: {error}") from None
    return objects
