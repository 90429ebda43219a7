"""Cancel every goal. This imports little, since the arm moves on meanwhile."""

import time

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from rclpy.qos import qos_profile_action_status_default

from ...errors import PoseDmpError
from ...faults import Fault
from .connection import SEQUENCER, Connection

_OPEN = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
_LONGEST_BRAKING = 15.0  # s
_AGAIN = 0.1  # s


def stop_all(connection: Connection) -> int:
    """Returns how many goals there were, once the arm stands."""
    node, action = connection.node, "execute_sequence/_action"
    states: dict[bytes, int] = {}

    def note(message: GoalStatusArray) -> None:
        states.update({bytes(s.goal_info.goal_id.uuid): s.status for s in message.status_list})

    node.create_subscription(
        GoalStatusArray, f"{action}/status", note, qos_profile_action_status_default
    )
    client = node.create_client(CancelGoal, f"{action}/cancel_goal")
    goals: set[bytes] = set()
    deadline = time.monotonic() + _LONGEST_BRAKING
    # Asked again, for a goal that was on its way and for a reply that was lost.
    for attempt in range(round(_LONGEST_BRAKING / _AGAIN)):
        try:
            reply = connection.repeat(SEQUENCER, client, CancelGoal.Request())
        except Fault as fault:
            raise PoseDmpError(f"{fault}. A merger that loses its sequencer brakes") from None
        goals |= {bytes(each.goal_id.uuid) for each in reply.goals_canceling}
        goals |= {id for id, state in states.copy().items() if state in _OPEN}
        if attempt and all(states.get(id, _OPEN[0]) not in _OPEN for id in goals):
            return len(goals)
        if time.monotonic() > deadline:
            break
        time.sleep(_AGAIN)
    raise PoseDmpError(f"a goal is still open after {_LONGEST_BRAKING:g} s; stop the arm itself")
