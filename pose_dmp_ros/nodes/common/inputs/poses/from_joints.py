"""The tool's pose from `joint_states` and the URDF."""

import time
from collections.abc import Sequence
from math import inf, isfinite, remainder, tau

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from .....errors import PoseDmpError
from .....extras import import_extra
from .....faults import Code, Fault
from .....world.robot.arm import Arm, arm_from_urdf
from ...messages.joint_states import JointReader
from ...messages.wire import SECOND
from ..polling import Inbox, latched
from .source import PoseSource, Sample

_LEAP, _FASTEST = 0.2, 10.0  # rad or m from one message to the next, and more for each second
_LEAPS_APART = 1.0  # s; one leap is a simulation's reset, but two so soon are rival publishers


class JointPoses(PoseSource):
    """The joints may come in any order, wrapped by whole turns, and in separate messages.

    There is a new pose when all of them have come anew, so one silent joint makes it stale.
    """

    kind, topic, depth = JointState, "joint_states", 8

    def __init__(self, node: Node, tip: str, frame: str, arm: Arm | None, urdf_topic: str) -> None:
        """Without an `arm`, its URDF comes on the topic."""
        import_extra("pinocchio", "reach")
        self.tip, self._frame, self._reader = tip, frame, JointReader()
        self._urdfs = None if arm else Inbox(node, String, urdf_topic, latched(1))
        self._places: dict[str, int] = {}
        self._awaited: set[str] = set()
        self._completed = -inf  # when the last pose was made
        self._heard: set[str] = set()
        self._complete: tuple[float, list[float]] | None = None  # the oldest stamp, and the joints
        self._leapt: dict[str, float] = {}
        self._rivalry = -inf, ""  # until when, and in words
        self._lacking = (
            f"no URDF has come on {node.resolve_topic_name(urdf_topic)}; "
            "is robot_state_publisher running in this namespace?"
        )
        if arm:
            self._use(arm)

    def prepare(self) -> None:
        if self._urdfs and (message := self._urdfs.take_message()):
            self._places, self._complete = {}, None
            try:
                self._use(arm_from_urdf(message.data, self.tip))
            except PoseDmpError as error:
                self._lacking = f"the URDF on {self._urdfs.topic} is of no use: {error}"

    def read(self, data: bytes) -> None:
        names, positions, _, stamp = self._reader.read(data)
        if not self._places or len(names) != len(positions):
            return
        places, joints, awaited = self._places, self._joints, self._awaited
        for name, position in zip(names, positions, strict=True):
            if (place := places.get(name)) is not None:
                if abs(position - joints[place]) > _LEAP:
                    self._note_leap(name, position, stamp)
                joints[place], self._stamps[place] = position, stamp
                awaited.discard(name)
        if not awaited:
            self._complete, self._awaited = (min(self._stamps), joints.copy()), set(places)
        elif self._completed == -inf:
            self._heard.update(names)

    def sample(self) -> Sample | None:
        if self._complete is None:
            return None
        (stamp, joints), self._complete = self._complete, None
        self._completed = time.monotonic()
        if not all(map(float.__le__, map(abs, joints), self._largest)):
            raise Fault(Code.NO_POSE, self._why_impossible(joints))
        if self._completed < self._rivalry[0]:
            raise Fault(Code.NO_POSE, self._rivalry[1])
        pose = self._kinematics.pose(np.array(joints))
        return round(stamp * SECOND), self._frame, tuple(pose.tolist())

    def why_silent(self) -> str:
        if self._lacking:
            return self._lacking
        missing = [name for name in self._places if name in self._awaited]
        if self._completed == -inf:
            heard = ", ".join(sorted(self._heard))
            return heard and f"it has no position of {', '.join(missing)}, but of {heard}"
        return f"{', '.join(missing)} fell silent" if len(missing) < len(self._places) else ""

    def close(self) -> None:
        if self._urdfs:
            self._urdfs.close()

    def _use(self, arm: Arm) -> None:
        self._arm = arm = arm.in_frame(self._frame)
        self._kinematics, self._lacking = arm.kinematics(), ""
        self._places = {name: place for place, name in enumerate(arm.joint_names)}
        self._joints, self._stamps = [np.nan] * len(self._places), [0.0] * len(self._places)
        self._awaited, self._completed = set(self._places), -inf
        self._largest: list[float] = np.minimum(arm.largest_readings, 1e9).tolist()

    def _note_leap(self, name: str, position: float, stamp: float) -> None:
        place, now = self._places[name], time.monotonic()
        step = position - self._joints[place]
        if not isfinite(step):
            return
        step = abs(remainder(step, tau) if self._arm.turns[place] else step)
        span = abs(stamp - self._stamps[place]) if stamp else now - self._completed
        if step > _LEAP + _FASTEST * span:
            if now - self._leapt.get(name, -inf) < _LEAPS_APART:
                self._rivalry = (
                    now + _LEAPS_APART,
                    (
                        f"{name} leaps to and fro by {step:.2f} {self._arm.unit(place)}; does a "
                        "second node publish it, such as joint_state_publisher?"
                    ),
                )
            self._leapt[name] = now

    def _why_impossible(self, joints: Sequence[float]) -> str:
        names = self._arm.joint_names
        if bad := [name for name, value in zip(names, joints, strict=True) if not isfinite(value)]:
            return f"the joint states have NaN or infinity for {', '.join(bad)}"
        place = int(np.argmax(np.abs(joints) / self._largest))
        return (
            f"the joint states put {names[place]} at {joints[place]:.4g}, far past its limits; "
            "they must be in radians and metres"
        )
