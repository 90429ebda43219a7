"""The merger's loop: take the measured pose, make a setpoint, publish it."""

import gc
import threading
import time
from typing import Any

from geometry_msgs.msg import WrenchStamped
from rclpy.node import Node

from ...faults import Code, Fault
from ...streaming.outputs.horizon import PERIOD
from ...streaming.outputs.joint_streamer import new_streamer
from ...streaming.pacer import Pacer
from ...streaming.run import Run
from ...streaming.service import Service
from ...streaming.settings import JOINT_POSITION, JOINT_TRAJECTORY, POSE
from ..common.inputs.polling import Inbox, best_effort
from ..common.messages.wire import SECOND, read_stamped
from .clocks import clock_for
from .inputs.joint_input import JointInput
from .inputs.pose_input import PoseInput
from .inputs.speed_scaling_input import SpeedScalingInput
from .outputs.joint_output import JointOutput
from .outputs.setpoint_output import SetpointOutput
from .parameters import run_settings

_IDLE_PERIOD = 0.01  # s
_LEAD_IN = 3_000_000  # ns before a run's first tick, for the reply to its start and for a round


class StreamLoop:
    """Other threads hold `lock` while they use the streamer or the service."""

    def __init__(self, node: Node, values: dict[str, Any]) -> None:
        output = values["output"]
        period = PERIOD if output == JOINT_TRAJECTORY else 1 / values["rate"]
        self.pacer = Pacer(round(SECOND * period), catches_up=output != JOINT_POSITION)
        settings = run_settings(values, self.pacer.period / SECOND)
        self._joints = JointInput(node, values["joint_timeout"])
        self._poses = PoseInput(node, values, self._joints)
        topic = settings.contact.wrench_topic
        self._wrenches = Inbox(node, WrenchStamped, topic, best_effort(1)) if topic else None
        self.streamer = new_streamer(settings, self._poses.measured, self._joints.joints)
        self.clock = clock_for(node)
        self._sends_joints, self._scaling = output != POSE, None
        self.output: SetpointOutput | JointOutput = (
            JointOutput(node, values, self.clock.now, self._joints.delays)
            if self._sends_joints
            else SetpointOutput(node, values, self._poses.tip)
        )
        if self._sends_joints and (topic := values["speed_scaling_topic"]):
            self._scaling = SpeedScalingInput(node, topic, self._joints.joints)
        self.lock = threading.Lock()
        self.now = 0
        frame, now = values["frame_id"], time.monotonic()
        self.service = Service(
            self.streamer, frame, self.output, self.clock.fault, now, values["targets_in_root"]
        )
        self._started = threading.Event()
        self._streaming: Run | None = None

    def wake(self) -> None:
        self._started.set()

    def turn(self) -> bool:
        """Wait for what is due next, and do it. Returns whether a run has begun or ended."""
        run = self._streaming
        if run is None:
            self._idle()
            return self._streaming is not None
        before, pacer = self.now, self.pacer
        now = self.now = self.clock.now()
        if now < before:
            back = (before - now) / SECOND
            with self.lock:
                run.stop(Fault(Code.CLOCK_FAULT, f"simulation time jumped back by {back:.3f} s"))
                run.interrupted()
            pacer.restart(now)
        if now < pacer.deadline:
            if not (run.fault and self.clock.stalled):
                self.clock.wait(pacer.deadline - now)
                return False
            # A goal has to end even while simulation time stands, so brake on wall time.
            time.sleep(pacer.period / SECOND)
            now = pacer.deadline
        self.tick(now)
        if run.ended:
            self._streaming = None
            gc.enable()
        return run.ended

    def tick(self, now: int) -> None:
        run, freezes = self._streaming, self.pacer.freezes
        stamp = self.pacer.take(now)
        with self.lock:
            self._poses.take(stamp / SECOND)
            if run and run.joint_limits:
                self._take_joints(stamp)
                if self.pacer.freezes > freezes:
                    run.interrupted()
            if run and run.contact:
                self._take_force()
            self.output.publish(stamp, self.service.tick(time.monotonic()))

    def _idle(self) -> None:
        self._started.wait(_IDLE_PERIOD)
        self._started.clear()
        self.clock.synchronise()
        before, self.now = self.now, self.clock.now()
        with self.lock:
            self.streamer.grow_older(min(abs(self.now - before) / SECOND, _IDLE_PERIOD))
            if not self.streamer.running:
                self._poses.prepare()
            self._poses.take(self.now / SECOND)
            self._take_force()
            if self._sends_joints:
                self._take_joints(self.now)
            if self.streamer.running:
                gc.disable()  # a collection can take several periods
                self._streaming = self.streamer.run
                self._joints.drop_waiting()
                self.pacer.restart(self.now + _LEAD_IN)

    def _take_joints(self, now: int) -> None:
        self._joints.take(now / SECOND)
        if self._scaling:
            self._scaling.take()

    def _take_force(self) -> None:
        streamer = self.streamer
        if self._wrenches and streamer.force and (data := self._wrenches.take()):
            stamp, _, wrench = read_stamped(WrenchStamped, data)
            streamer.force.receive(wrench[:3], stamp / SECOND, streamer.measured.pose)
