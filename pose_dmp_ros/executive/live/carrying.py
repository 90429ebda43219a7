"""Tell an object that travels in the gripper from one that stays, such as a rack of parts.

A camera sees it move with the hand, and a motion that is to put it back must not follow that.
"""

import numpy as np

from ...geometry.quaternion import Array, norm
from ...planning.plan import Plan

_LATEST = 1.0  # s by which a camera may be late


def is_carried(plan: Plan, time: float, name: str, seen: Array) -> bool:
    """Whether the gripper has closed at this object, and it is seen where the tool just was."""
    past = [e for e in plan.events if e.closes is not None and plan.via_times[e.step] < time]
    if not (past and past[-1].closes):
        return False
    grasp = plan.via_times[past[-1].step]
    if not any(name in each.names and each.start <= grasp <= each.end for each in plan.visits):
        return False
    trail = plan.path.poses(np.linspace(max(grasp, time - _LATEST), time, 30))
    return bool(norm(trail[:, :3] - seen[:3]).min() <= plan.object_radius)
