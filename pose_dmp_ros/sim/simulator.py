"""What the simulators share: the control step, the measurements and the verdict."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..errors import PoseDmpError
from ..geometry.quaternion import Array
from .arms.hand import Hand
from .arms.impedance import impedance_torques
from .arms.model import ArmModel
from .arms.servo import Servo
from .moves import as_it_stands
from .outcome import Contact, Outcome, Referee
from .output.log import Log
from .output.video import STEPS_PER_FRAME, Video
from .scene import TIME_STEP, Scene

SETTLING_STEPS = 500  # before time starts, for loose bodies to come to rest
SAGGING_STEPS = 2000  # the same for an arm that sags under a payload


class Simulator(ABC):
    """An arm under the impedance law, or a servo. Poses are in the arm's base frame."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene = replace(scene, cell=as_it_stands(scene.cell))
        self.hand = Hand(scene.chain.max_width) if scene.chain.fingers else None
        self._arm = ArmModel(scene.chain)
        self._arm.update(scene.posture)
        self._servo = Servo(self._arm, scene.gains.armature) if scene.arm.servo else None
        self._referee = Referee(scene.cell)
        self._rest = scene.posture if scene.robot.posture is None else scene.robot.posture
        self._steps = 0
        self._video: Video | None = None
        self._log: Log | None = None
        self._cleanup = ExitStack()

    @property
    def time(self) -> float:
        return self._steps * TIME_STEP

    @property
    def pose(self) -> tuple[float, ...]:
        """The tool's pose, from the measured joint positions."""
        return self._arm.pose

    @property
    def joint_positions(self) -> Array:
        return self._arm.positions.copy()

    @property
    def joint_velocities(self) -> Array:
        return self._arm.velocities.copy()

    @property
    @abstractmethod
    def loose_poses(self) -> Mapping[str, Array]:
        """Of the cell's loose bodies, by name."""

    @property
    @abstractmethod
    def force(self) -> Array:
        """What the last link, its tool and its fingers apply to all that they touch, in N."""

    def step(self, target: Sequence[float], twist: Sequence[float]) -> None:
        """Advance 1 ms towards a pose, or for a servo towards joint positions.

        The twist is feed-forward: zeros turn it off.
        """
        count = len(self._rest) if self._servo else 7
        if len(target) != count or len(twist) != 6 or not math.isfinite(sum(target) + sum(twist)):
            raise PoseDmpError(
                f"the setpoint is {target} with twist {twist}; "
                f"they must be {count} and 6 finite numbers"
            )
        if self._servo:
            error = math.hypot(*self._arm.jacobian[:3] @ (target - self._arm.positions))
        else:
            error = math.dist(target[:3], self.pose[:3])
        contacts = self._advance(self._torques(target, twist))
        self._steps += 1
        self._referee.observe(self.time, error, contacts, bool(self.hand and self.hand.squeezing))
        if self.scene.cell.touches:
            self._referee.feel(self.pose, self.force, contacts)
        if self._log:
            self._log.add(self.time, self.pose, self.force.tolist())
        if self._video and self._steps % STEPS_PER_FRAME == 1:
            self._video.add(self._picture())

    def outcome(self) -> Outcome:
        return self._referee.outcome(self.loose_poses, np.array(self.pose))

    def close(self) -> None:
        self._cleanup.close()

    def __enter__(self) -> "Simulator":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def start(self, view: bool, video: Path | None, log: Path | None) -> None:
        if log is not None:
            self._log = Log(Path(log))
            self._cleanup.callback(self._log.close)
        if video is not None:
            self._video = Video(Path(video))
            self._cleanup.callback(self._video.close)
        self._load(view, camera=video is not None)
        start = (self.scene.posture if self._servo else self.scene.start_pose).tolist()
        for _ in range(SAGGING_STEPS if self.scene.payload else SETTLING_STEPS):
            self._advance(self._torques(start, (0.0,) * 6))

    def _torques(self, target: Sequence[float], twist: Sequence[float]) -> Array:
        if self._servo:
            return self._servo.torques(np.array(target))
        return impedance_torques(self._arm, target, twist, self.scene.gains, self._rest)

    @abstractmethod
    def _load(self, view: bool, camera: bool) -> None:
        """Build the world, and register with `_cleanup` whatever must be ended."""

    @abstractmethod
    def _advance(self, torques: Array) -> list[Contact]:
        """One step of physics. Updates `_arm` and `hand`, and returns the contacts that the
        referee needs."""

    @abstractmethod
    def _picture(self) -> NDArray[np.uint8]:
        """What the scene's camera sees, as (height, width, 3)."""
