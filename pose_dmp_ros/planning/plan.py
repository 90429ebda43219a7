"""A task made into one path, with all that a check or a live change needs to know of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..geometry.path import Path
from ..geometry.quaternion import Array
from ..tasks.task import OBJECT_RADIUS
from ..world.robot.commanded_path import CommandedPath
from ..world.robot.joint_path import JointPath
from ..world.world import World
from .rollout.attractor import Attractor
from .rollout.measuring import Rollout


class Event(NamedTuple):
    """The gripper is set while the motion rests at the end of a step."""

    step: int
    value: float
    before: float | None  # None if it is unknown, or not of the same kind as the value
    switch: bool  # the value is a command, 1 to close and 0 to open, and no width in m
    closes: bool | None  # None if nothing tells


class Wait(NamedTuple):
    """The motion rests for a while at the end of a step."""

    step: int
    seconds: float


class Pressing(NamedTuple):
    """A step works under a force."""

    step: int
    forces: Array  # (n, 3) N at even times; in the tool's axes, so that a live change turns them
    advances: bool  # it goes the way that it presses
    reach: float  # m, for a touch
    search: float  # m


class Placement(NamedTuple):
    """An object's pose in a demonstration, and its pose now."""

    name: str
    shown: Array
    now: Array
    round: bool = False  # only its position and its z axis count
    taken_from: Array | None = None  # if it has moved live since its body was picked up


class Visit(NamedTuple):
    """A time in which the motion is fixed to some objects or, with no names, to the base."""

    names: tuple[str, ...]
    start: float
    end: float
    old_pose: Array | None = None  # of an object that has moved, while the path still goes there


@dataclass(frozen=True, eq=False)
class Plan(Attractor):
    """Times are those of the path: with the time scale applied, and without the holds."""

    names: tuple[str, ...]
    goals: Array  # (steps, 7)
    world: World = field(default_factory=World)
    own_paths: tuple[Path, ...] = ()  # each step's path before the strategy joined them
    approach_time: float = 0.0  # how long the path leads up to the first step
    events: tuple[Event, ...] = ()
    waits: tuple[Wait, ...] = ()
    opening: Event | None = None  # the gripper as the demonstration started
    objects: tuple[Placement, ...] = ()
    visits: tuple[Visit, ...] = ()
    # For each step, by when another start has faded, and from when another goal may grow.
    leeway: Array = field(default_factory=lambda: np.zeros((0, 2)))
    given_goals: frozenset[int] = frozenset()  # steps whose goal no object moves
    standing: frozenset[int] = frozenset()  # steps without motion
    relative: frozenset[int] = frozenset()  # moves that count from where the step before ends
    retimed: bool = False  # so a live change may take longer, where the limits need it
    first_step: int = 0  # its number in the task, for a plan of what is left of one
    presses: tuple[Pressing, ...] = ()
    tolerances: Mapping[int, float] = field(default_factory=dict)  # m, by step
    max_force: float = 0.0  # N; 0 is none
    avoid: bool = False  # it is bent round what is in its way
    object_radius: float = OBJECT_RADIUS
    unbent: Path | None = None  # as it was before it went round something
    blind: bool = False  # collisions are not checked, since it is about to be bent clear
    reached: float = 0.0  # the time from which the last live change applied
    # Set by live changes. For each piece, its length as first planned and its `TimeLaw` controls.
    slowing: Array | None = None
    # Set when it is checked. After a live change, the roll-out covers only what has changed.
    rollout: Rollout | None = None
    joints: JointPath | None = None

    @property
    def work(self) -> list[Event | Wait]:
        """What is done at each hold."""
        work: list[Event | Wait] = [*self.events, *self.waits]
        return sorted(work, key=lambda each: each.step)

    @property
    def holds(self) -> tuple[float, ...]:
        return tuple(float(self.via_times[each.step]) for each in self.work)

    @property
    def joint_curve(self) -> Path | None:
        """If the joints are commanded."""
        return self.joints.curve if isinstance(self.joints, CommandedPath) else None

    def along(self, path: Path, clock: Callable[[Array], Array]) -> "Plan":
        """With another path, on which `clock` tells when each time of this one comes."""
        spans = clock(np.reshape([visit[1:3] for visit in self.visits], (-1, 2))).tolist()
        visits = zip(self.visits, spans, strict=True)
        return replace(
            self,
            path=path,
            via_times=path.breaks[path.breaks.searchsorted(clock(self.via_times) - 1e-7)],
            approach_time=float(clock(np.array(self.approach_time))),
            visits=tuple(Visit(each.names, a, b, each.old_pose) for each, (a, b) in visits),
            leeway=clock(self.leeway),
        )

    def span(self, step: int) -> tuple[float, float]:
        start = self.via_times[step - 1] if step else self.approach_time
        return float(start), float(self.via_times[step])

    def describe(self, step: int) -> str:
        return f"step {self.first_step + step} ({self.names[step]!r})"
