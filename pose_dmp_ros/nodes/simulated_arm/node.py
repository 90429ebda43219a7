"""The simulated arm: a Cartesian impedance controller and its physics, on simulation time."""

import json
import threading
import time
from collections import deque
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_srvs.srv import Trigger

from ...geometry.pose import Floats
from ...planning.rollout.integrator import REST
from ...sim.arm.panda import FINGER_NAMES
from ...sim.choice import open_simulator
from ...sim.run_picture import save_run_picture
from ...sim.scene import JOINT_NAMES, TIME_STEP, Scene
from ...sim.simulator import Simulator
from ...sim.tasks import build_scene
from ..common.hosting import HostedNode, run_node
from ..common.messages.conversions import floats, msg_from_time
from ..common.messages.wire import SECOND, stamped_writer, write_clock
from ..common.parameters.scene import moves_from
from .gripper_server import GripperServer
from .parameters import PARAMETERS
from .setpoint_input import SetpointInput

_STEP = round(TIME_STEP * SECOND)
_STEPS_PER_JOINT_STATE = 10
_STEPS_PER_TRACE_POINT = 20
_MOST_TRACE_POINTS = 30_000
_SETTLING = SECOND // 2  # before a report, so that grains in the air land
_MOST_WAIT = 1.0  # s of wall time for a setpoint
_MOST_CATCH_UP = 0.05  # s


class SimulatedArm(HostedNode):
    def __init__(self) -> None:
        super().__init__("simulated_arm", PARAMETERS)
        values = self.values
        self._scene = _scene_from(values)
        self._setpoints = SetpointInput(self, self._scene.start_pose.tolist())
        self._write_pose = stamped_writer(PoseStamped, values["frame_id"])
        self._poses = self.create_publisher(PoseStamped, "current_pose", 1)
        self._joints = self.create_publisher(JointState, "joint_states", 10)
        self._ticks = self.create_publisher(Clock, "/clock", 1)
        self._now = 0
        self._trace: deque[tuple[float, Floats, Floats]] = deque(maxlen=_MOST_TRACE_POINTS)
        self._simulator: Simulator | None = None
        self._stepping = threading.Lock()

    def work(self) -> int:
        values = self.values
        video = Path(values["video"]) if values["video"] else None
        with open_simulator(values["sim"], self._scene, view=values["view"], video=video) as sim:
            self._simulator = sim
            if sim.hand:
                self._gripper = GripperServer(self, sim.hand, self._stepping)
            self.create_service(Trigger, "simulated_arm/report", self._report)
            due = time.monotonic()
            while not self.stopping:
                self._publish(sim)
                self._await_setpoint()
                with self._stepping:
                    self._step(sim)
                due += TIME_STEP / values["real_time_factor"]
                ahead = due - time.monotonic()
                if ahead > 0:
                    time.sleep(ahead)
                elif ahead < -_MOST_CATCH_UP:
                    due = time.monotonic() - _MOST_CATCH_UP
        return 0

    def _publish(self, sim: Simulator) -> None:
        self._poses.publish(self._write_pose(self._now, sim.pose))
        self._ticks.publish(write_clock(self._now))
        if self._now % (_STEPS_PER_JOINT_STATE * _STEP) == 0:
            joints = JointState(
                name=JOINT_NAMES,
                position=floats(sim.joint_positions),
                velocity=floats(sim.joint_velocities),
            )
            if hand := sim.hand:
                joints.name = [*JOINT_NAMES, *FINGER_NAMES]
                joints.position.extend([hand.width / 2] * 2)
                joints.velocity.extend([hand.speed / 2] * 2)
            joints.header.stamp = msg_from_time(self._now)
            self._joints.publish(joints)

    def _await_setpoint(self) -> None:
        began = told = time.monotonic()
        while not self._setpoints.complete(self._now) and not self.stopping:
            time.sleep(0.0001)
            if time.monotonic() - told > 0.02:  # the merger takes the clock best effort
                self._ticks.publish(write_clock(self._now))
                told = time.monotonic()
            if told - began > _MOST_WAIT:
                self._setpoints.give_up()

    def _step(self, sim: Simulator) -> None:
        pose, twist = self._setpoints.pose, self._setpoints.twist
        sim.step(pose, twist if self.values["twist_feed_forward"] else REST)
        self._now += _STEP
        busy = any(twist) or (sim.hand is not None and sim.hand.result is None)
        if busy and self._now % (_STEPS_PER_TRACE_POINT * _STEP) == 0:
            self._trace.append((sim.time, pose, sim.pose))

    async def _report(self, _request: Trigger.Request, response: Trigger.Response) -> object:
        outcome: dict[str, object] = {}
        await self.answer(response, lambda: outcome.update(self._outcome()))
        if response.success:
            response.message = json.dumps(outcome)
        return response

    def _outcome(self) -> dict[str, object]:
        sim, settled = self._simulator, self._now + _SETTLING
        assert sim is not None
        while self._now < settled and not self.stopping:
            time.sleep(0.02)
        with self._stepping:
            outcome, loose, trace = sim.outcome(), sim.loose_positions, list(self._trace)
        if self.values["picture"] and trace:
            times, setpoints, measured = zip(*trace, strict=True)
            # It knows the scene alone, and not how the goal ended.
            title = f"The scene {'passes' if outcome.success else 'fails'} in {self.values['sim']}"
            if self._scene.sugar:
                title += f": {outcome.grains_in_cup} grains in the cup"
            since_start = [each - times[0] for each in times]
            save_run_picture(
                self.values["picture"], self._scene, since_start, setpoints, measured, loose, title
            )
        return outcome.report()


def _scene_from(values: dict[str, Any]) -> Scene:
    moves = dict(moves_from(values))
    if values["scene"] == "sugar":  # this one moves the cup without the planner's knowledge
        x, y, yaw = values["move.cup"]
        moves["cup"] = (x + values["cup_offset"][0], y + values["cup_offset"][1], yaw)
    options = {key: values[key] for key in ("start_pose", "arm", "payload", "no_block")}
    return build_scene(values["scene"], moves, **options)


def main() -> int:
    return run_node(SimulatedArm)
