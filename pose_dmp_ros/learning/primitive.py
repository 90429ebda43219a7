"""A learned pose primitive, and its path between any start and goal."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..geometry import pose
from ..geometry.path import Path, minimum_jerk
from ..geometry.quaternion import Array
from .fit import kernels
from .gripper import Grip
from .objects import Anchor, at_origins
from .recording import Recording

MIN_KERNELS, MAX_KERNELS = 3, 100_000


@dataclass(frozen=True, eq=False)
class Primitive:
    name: str
    demonstration: Recording
    weights: Array  # (kernels + 6, 7); the three rows at each end are the start and the goal
    stiffness: float  # 1/s^2; the spring is critically damped
    breaks: Array  # (kernels + 2,) s, where the kernels lie; they rise from 0 to the duration
    objects: Mapping[str, Array] = field(default_factory=dict)  # poses by name, as shown
    grip: Grip | None = None  # None if the gripper was not recorded

    @property
    def duration(self) -> float:
        return self.demonstration.duration

    @property
    def kernels(self) -> int:
        return len(self.weights) - 2 * kernels.PINNED

    @property
    def start(self) -> Array:
        return self.weights[0]

    @property
    def goal(self) -> Array:
        return self.weights[-1]

    @property
    def frame(self) -> str:
        return self.demonstration.frame

    @property
    def source(self) -> str:
        return self.demonstration.source

    @property
    def gripper(self) -> float | None:
        """The value that the gripper is set to at the end, if any."""
        return self.grip.end if self.grip else None

    @property
    def forces(self) -> Array | None:
        """What the tool applies at each sample of the demonstration; None for a free motion."""
        return self.demonstration.forces

    @property
    def anchors(self) -> tuple[Anchor, ...]:
        """Where the motion goes with which object."""
        return self.demonstration.anchors or at_origins(self.objects)

    def path(self, start: Array | None = None, goal: Array | None = None) -> Path:
        """The path from `start` to `goal`, by default the demonstrated ones."""
        return kernels.path_from_weights(self.breaks, self.weights_for(start, goal))

    def weights_for(self, start: Array | None = None, goal: Array | None = None) -> Array:
        """The weights of that path.

        A change at either end is added in step with the demonstrated progress. It is never a
        factor on the shape, so nothing is mirrored or magnified.
        """
        start = self.start if start is None else start
        goal = self.goal if goal is None else goal
        at_start, at_goal = pose.difference(start, self.start), pose.difference(goal, self.goal)
        share = self._progress(pose.sizes(at_goal - at_start))
        weights = pose.moved(pose.moved(self.weights, (1 - share) * at_start), share * at_goal)
        if weights[0, 3:] @ start[3:] < 0:
            weights[:, 3:] *= -1
        return weights

    def _progress(self, change: Array) -> Array:
        """For each weight, from 0 to 1: three columns for position, three for orientation."""
        steps = np.diff(self.weights, axis=0, prepend=self.weights[:1])
        travel = np.cumsum(pose.rate_sizes(steps), axis=0)
        # What exceeds the demonstrated travel follows the clock, or tremor would be amplified.
        excess = np.maximum(change - travel[-1], 1e-9)
        by_clock = minimum_jerk(kernels.kernel_centres(self.breaks) / self.duration)
        progress = travel + excess * by_clock[:, None]
        return np.repeat(progress / progress[-1], 3, axis=1)
