"""The publisher towards a forward position controller or a trajectory controller."""

from collections.abc import Callable, Collection
from statistics import median
from typing import Any

import numpy as np
from rclpy.node import Node
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

from ....faults import Code, Fault
from ....geometry.trajectory import Setpoint
from ....streaming.outputs.horizon import MOST_AHEAD, MOST_BEHIND, MOST_LATE, PAST, PERIOD
from ....streaming.outputs.joint_run import JointRun
from ....streaming.run import Run
from ....streaming.settings import JOINT_TRAJECTORY
from ...common.messages.joint_commands import write_positions, write_trajectory
from ...common.messages.wire import SECOND
from ..parameters import joints_topic
from .controller_joints import ControllerJoints
from .listeners import Listeners

_STEP = round(PERIOD * SECOND)


class JointOutput:
    releasable = False

    def __init__(
        self,
        node: Node,
        values: dict[str, Any],
        clock: Callable[[], int],
        delays: Collection[float],
    ) -> None:
        """`delays` are those of the latest joint states, which the controller's clock stamps."""
        self._delays = delays
        self._clock, self._trajectories = clock, values["output"] == JOINT_TRAJECTORY
        kind = JointTrajectory if self._trajectories else Float64MultiArray
        depth = values["target_queue_depth"]
        self._publisher = node.create_publisher(kind, joints_topic(values), depth)
        self._listeners = Listeners(node, self._publisher.topic_name)
        self._controller = ControllerJoints(node, self._publisher.topic_name)

    def acquire(self) -> None:
        self._listeners.look_again()
        self._controller.ask()
        if self._trajectories and self._delays:
            delay = median(self._delays)
            if not -MOST_AHEAD < delay < MOST_BEHIND:
                raise Fault(
                    Code.CLOCK_FAULT,
                    f"the joint states are stamped {abs(delay):.3f} s "
                    f"{'behind' if delay > 0 else 'ahead of'} the merger's clock, and trajectories "
                    "are read by that time; check use_sim_time, and synchronise the clocks",
                )

    def take_on(self, run: Run) -> None:
        assert isinstance(run, JointRun)
        names = [limit.name for limit in run.joint_limits]
        order = [names.index(name) for name in self._controller.order_for(names)]
        self._run, self._names, self._order = run, names, order

    def release(self) -> None:
        pass

    def fault(self) -> Fault | None:
        return self._listeners.fault(self._publisher)

    def publish(self, stamp: int, _setpoint: Setpoint) -> None:
        run = self._run
        if not self._trajectories:
            command = run.command
            self._publisher.publish(write_positions([command[i] for i in self._order]))
        elif (points := run.points()) is not None:
            times = _STEP * np.arange(len(points))
            # A stamp of 0 would mean "now", so a clock that has only just begun gets less past.
            past = min(PAST, (stamp - 1) // _STEP)
            data = write_trajectory(
                stamp - past * _STEP,
                self._names,
                times[: len(times) - PAST + past],
                points[PAST - past :],
            )
            if self._clock() - stamp > MOST_LATE * SECOND:  # the controller may be braking by now
                run.interrupted()
            else:
                self._publisher.publish(data)
                run.note_sent(points)
