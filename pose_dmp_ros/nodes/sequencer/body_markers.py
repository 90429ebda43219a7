"""The bodies around a plan for RViz, and its path before it went round them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Vector3
from std_msgs.msg import ColorRGBA

from ...geometry.pose import compose
from ...geometry.quaternion import Array
from ...planning.checks.collision.stands import bodies_at_start
from ...planning.plan import Plan
from ...world.shapes import hull
from ..common.messages.conversions import msg_from_pose

_OPACITY = 0.6
_MOST_TRIANGLES, _PATH_POINTS = 2000, 400
_UNBENT = ColorRGBA(r=0.7, g=0.7, b=0.7, a=1.0)


def body_markers(plan: Plan, marker: Any) -> Iterator[Any]:
    """`marker` is the message's class. A large mesh is shown as its hull."""
    kinds = {"box": marker.CUBE, "sphere": marker.SPHERE, "cylinder": marker.CYLINDER}
    for body in (stand.body for stand in bodies_at_start(plan)):
        red, green, blue = map(float, body.colour[:3])
        for shape in [body.vessel.surface()] if body.vessel else body.shapes:
            each = marker(ns="bodies", type=kinds.get(shape.kind, marker.TRIANGLE_LIST))
            each.color = ColorRGBA(r=red, g=green, b=blue, a=_OPACITY)
            each.pose, size = msg_from_pose(compose(body.pose, shape.pose)), shape.size
            if shape.kind == "mesh":
                faces, size = shape.triangles, (1.0, 1.0, 1.0)
                faces = hull(faces.reshape(-1, 3)) if len(faces) > _MOST_TRIANGLES else faces
                each.points = _points(faces.reshape(-1, 3))
            elif shape.kind != "box":
                size = (2 * size[0], 2 * size[0], size[1] if size[1:] else 2 * size[0])
            each.scale = Vector3(x=size[0], y=size[1], z=size[2])
            yield each
    if plan.unbent:
        times = np.linspace(0.0, plan.unbent.duration, _PATH_POINTS)
        line = marker(ns="before it was bent", type=marker.LINE_STRIP, color=_UNBENT)
        line.scale.x, line.points = 0.003, _points(plan.unbent.poses(times)[:, :3])
        yield line


def _points(positions: Array) -> list[Point]:
    return [Point(x=x, y=y, z=z) for x, y, z in positions.tolist()]
