"""What a table from live teaching holds beside its poses, so that learning it again keeps that."""

import shlex

from ....errors import PoseDmpError
from ....geometry.pose import checked_pose
from ....geometry.quaternion import Array

HEADER = "t [s],x [m],y [m],z [m],qx,qy,qz,qw"
OBJECT = "# --object "


def has_live_gripper(head: list[str]) -> bool:
    return any(line.startswith(HEADER) and line.endswith(",gripper") for line in head)


def commented_objects(source: str, head: list[str]) -> dict[str, Array]:
    objects = {}
    for row, line in enumerate(head, 1):
        if line.startswith(OBJECT):
            try:
                # A spreadsheet fills the row with empty cells.
                name, *numbers = shlex.split(line.removeprefix(OBJECT).rstrip(",; "))
                objects[name] = checked_pose(f"the object {name!r}", numbers)
            except ValueError as error:
                raise PoseDmpError(f"{source}, row {row}: {error}") from None
    return objects
