"""What a strategy is given, and what it makes of it."""

from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..geometry.path import Path
from ..geometry.quaternion import Array
from ..learning.primitive import Primitive
from ..world.limits import Limits
from .bending import Site

OBJECT_RADIUS = 0.1  # m


@dataclass(frozen=True, eq=False)
class Step:
    """A primitive in its place in a sequence."""

    index: int
    primitive: Primitive
    goal: Array
    path: Path  # from rest on the previous goal to rest on this one, at the time scale
    crossing_twist: Array | None  # chosen by the user, for the end of this step
    site: Site | None = None  # for a step among objects


@dataclass(frozen=True)
class Options:
    time_scale: float
    crossing_speed: Sequence[float] | None  # m/s, rad/s
    switch_distance: float
    switch_speed: float | None
    path_tolerance: float
    limits: Limits
    object_radius: float = OBJECT_RADIUS


class Event(NamedTuple):
    """The gripper is set while the motion rests at the end of a step."""

    step: int
    value: float
    before: float | None  # None if it is unknown, or not of the same kind as the value
    switch: bool  # the value is a command, 1 to close and 0 to open, and no width in m
    closes: bool | None  # None if nothing tells


class Placement(NamedTuple):
    """An object's pose in a demonstration, and its pose now."""

    name: str
    shown: Array
    now: Array


class Visit(NamedTuple):
    """A time in which the motion is fixed to some objects or, with no names, to the base."""

    names: tuple[str, ...]
    start: float
    end: float

    def at(self, clock: Callable[[float], float]) -> "Visit":
        return Visit(self.names, clock(self.start), clock(self.end))


@dataclass(frozen=True, eq=False)
class Plan:
    """All that the integrator needs. Times are in seconds, with the time scale applied."""

    names: tuple[str, ...]
    goals: Array  # (steps, 7)
    via_times: Array  # (steps,) when each step ends; each is a break of the path
    stiffness: Array  # (steps,) 1/s^2
    path: Path  # the attractor; its velocity and acceleration may step at a via time
    own_paths: tuple[Path, ...] = ()  # each step's path before the strategy joined them
    approach_time: float = 0.0  # how long the path leads up to the first step
    holds: tuple[float, ...] = ()  # when it waits for the gripper; the events set them, if given
    events: tuple[Event, ...] = ()
    opening: Event | None = None  # the gripper as the demonstration started
    objects: tuple[Placement, ...] = ()
    visits: tuple[Visit, ...] = ()
    given_goals: frozenset[int] = frozenset()  # steps whose goal no object moves
    retimed: bool = False  # so a live change may take longer, where the limits need it
    joints: Any = None  # with an arm, the JointPath that follows the plan

    def __post_init__(self) -> None:
        if self.events:
            holds = tuple(float(self.via_times[event.step]) for event in self.events)
            object.__setattr__(self, "holds", holds)

    @property
    def longest_step(self) -> float:
        """The longest time step that resolves every spring and every piece of the path."""
        pieces = np.diff(self.path.breaks)
        return float(min(0.01, 0.1 / np.sqrt(self.stiffness.max()), np.median(pieces) / 16))

    def step_at(self, time: float) -> int:
        return bisect(self.via_times, time, 0, len(self.via_times) - 1)

    def describe(self, step: int) -> str:
        return f"step {step} ({self.names[step]!r})"
