"""The simulated arm: a controller and its physics, on simulation time."""

import json
import threading
import time
from collections import deque
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped, WrenchStamped
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from ...geometry.pose import Floats, checked_pose
from ...planning.rollout.integrator import REST
from ...sim.built_in import EXAMPLES, build_cell, example_start, without_block
from ...sim.choice import open_simulator
from ...sim.force_sensor import ForceSensor
from ...sim.moves import with_moves, with_poses
from ...sim.node_parameters import WRENCH_TOPIC
from ...sim.output.picture import save_run_picture
from ...sim.scene import TIME_STEP, Scene, scene_of
from ...sim.simulator import Simulator
from ..common.hosting import HostedNode, run_node
from ..common.messages.wire import SECOND, stamped_writer, write_clock
from ..common.parameters.scene import json_in, moves_from
from .command_input import CommandInput
from .driver_topics import DriverTopics
from .gripper_server import GripperServer
from .parameters import PARAMETERS
from .setpoint_input import SetpointInput

_STEP = round(TIME_STEP * SECOND)
_STEPS_PER_JOINT_STATE = 10
_STEPS_PER_FRAMES = 40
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
        self._setpoints: SetpointInput | CommandInput = (
            CommandInput(self, self._scene)
            if self._scene.arm.servo
            else SetpointInput(self, self._scene.start_pose.tolist())
        )
        self._write_pose = stamped_writer(PoseStamped, values["frame_id"])
        self._poses = self.create_publisher(PoseStamped, "current_pose", 1)
        self._driver = DriverTopics(self, self._scene, values["frame_id"])
        self._write_wrench = stamped_writer(WrenchStamped, values["frame_id"])
        if values["force_sensor"]:
            self._wrenches = self.create_publisher(WrenchStamped, WRENCH_TOPIC, 1)
        self._sensor: ForceSensor | None = None
        self._ticks = self.create_publisher(Clock, "/clock", 1)
        self._now = 0
        self._trace: deque[tuple[float, Floats, Floats]] = deque(maxlen=_MOST_TRACE_POINTS)
        self._simulator: Simulator | None = None
        self._stepping = threading.Lock()

    def work(self) -> int:
        values = self.values
        files = {key: Path(values[key]) if values[key] else None for key in ("video", "log")}
        with open_simulator(values["sim"], self._scene, view=values["view"], **files) as sim:
            self._simulator = sim
            self._sensor = ForceSensor(sim) if values["force_sensor"] else None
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
            self._driver.publish_joints(sim, self._now)
        if self._now % (_STEPS_PER_FRAMES * _STEP) == 0:
            with self._stepping:
                self._driver.publish_frames(sim, self._now)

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
        setpoints = self._setpoints
        sim.step(setpoints.target, setpoints.twist if self.values["twist_feed_forward"] else REST)
        self._now += _STEP
        if self._sensor and (force := self._sensor.read()):
            self._wrenches.publish(self._write_wrench(self._now, (*force, 0.0, 0.0, 0.0)))
        busy = setpoints.moving or (sim.hand is not None and sim.hand.report() is None)
        if busy and self._now % (_STEPS_PER_TRACE_POINT * _STEP) == 0:
            self._trace.append((sim.time, setpoints.pose, sim.pose))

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
            outcome, trace = sim.outcome(), list(self._trace)
        if self.values["picture"] and trace:
            times, setpoints, measured = zip(*trace, strict=True)
            # It knows the scene alone, and not how the goal ended.
            title = f"The scene {'passes' if outcome.success else 'fails'} in {self.values['sim']}"
            title += "".join(
                f", {key.replace('_', ' ')}: {value}" for key, value in outcome.findings.items()
            )
            since_start = [each - times[0] for each in times]
            save_run_picture(
                self.values["picture"],
                sim.scene,
                since_start,
                setpoints,
                measured,
                outcome.bodies,
                title,
            )
        return outcome.report()


def _scene_from(values: dict[str, Any]) -> Scene:
    name, objects = values["scene"], json_in(values, "objects", {"cup": None})
    cell = build_cell(name, moves_from(values), values["cell"], values["frame_id"])
    if "cup" in cell.bodies and any(values["cup_offset"]):  # unknown to the planner
        cell = with_moves(cell, {"cup": (*values["cup_offset"], 0.0)})
    cell = with_poses(cell, {n: checked_pose(n, at) for n, at in objects.items() if at})
    start = example_start(name) if name in EXAMPLES else values["start_pose"]
    scene = scene_of(without_block(cell) if values["no_block"] else cell, start)
    return scene.with_arm(values["arm"], values["payload"]).with_objects(objects)


def main() -> int:
    return run_node(SimulatedArm)
