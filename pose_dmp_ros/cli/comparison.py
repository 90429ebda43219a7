"""One sequence merged by every strategy, and the figures that tell them apart."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from ..errors import PoseDmpError
from ..files.progress import working
from ..geometry.quaternion import Array
from ..geometry.trajectory import Trajectory
from ..planning.deviation import deviation
from ..planning.merging import merge_task
from ..planning.plan import Plan
from ..planning.rollout.measuring import measure
from ..planning.timing import Binding, binding_limits
from ..tasks.task import STRATEGIES, Task
from ..world.limits import Limits
from ..world.world import World

_FINEST_STEP = 0.002  # s
_COARSEST_STEP = 0.01  # s
_SAMPLES = 20_000  # the step grows with the duration, to keep near this many
_DEGREES = math.degrees(1)

# Heading, unit, key in the figures, and the factor from SI to that unit.
COLUMNS = (
    ("duration", "s", "duration", 1.0),
    ("via error", "mm", "via_position_error", 1000.0),
    ("", "deg", "via_orientation_error", _DEGREES),
    ("deviation", "mm", "position_deviation", 1000.0),
    ("", "deg", "orientation_deviation", _DEGREES),
    ("speed", "m/s", "peak_linear_speed", 1.0),
    ("", "rad/s", "peak_angular_speed", 1.0),
    ("accel.", "m/s^2", "peak_linear_acceleration", 1.0),
    ("", "rad/s^2", "peak_angular_acceleration", 1.0),
    ("jerk", "m/s^3", "peak_linear_jerk", 1.0),
    ("", "rad/s^3", "peak_angular_jerk", 1.0),
)


@dataclass(frozen=True, eq=False)
class Run:
    strategy: str
    plan: Plan
    trajectory: Trajectory
    deviation: tuple[Array, Array]  # m and rad from the primitives' own path, at each sample
    figures: dict[str, Any]  # in SI units
    bindings: list[Binding]

    def cells(self) -> list[str]:
        return [_rounded(self.figures[key] * factor) for _, _, key, factor in COLUMNS]

    def at_limits(self) -> str:
        """How long each limit binds, the longest first."""
        seconds: Counter[str] = Counter()
        for start, end, limit in self.bindings:
            seconds.update({limit.replace("_", " "): end - start})
        return ", ".join(f"{limit} for {time:.2f} s" for limit, time in seconds.most_common())


def compare(task: Task, world: World) -> tuple[list[Run], dict[str, str]]:
    """The strategies that ran, and for each of the others why it was refused."""
    runs, refusals = [], {}
    for strategy in STRATEGIES:
        try:
            with working(f"merging with {strategy}"):
                runs.append(_run(replace(task, strategy=strategy), world))
        except PoseDmpError as error:
            refusals[strategy] = str(error)
    return runs, refusals


def _run(task: Task, world: World) -> Run:
    motion = merge_task(task, world)
    measured = motion.plan.rollout or measure(motion.plan)
    via_metres, via_radians = measured.via_errors(motion.plan.via_times, motion.plan.goals).T
    step = min(max(measured.duration / _SAMPLES, _FINEST_STEP), _COARSEST_STEP)
    trajectory = motion.rollout(step)
    metres, radians = deviation(motion.plan, trajectory)
    limits = world.limits or (Limits() if motion.plan.retimed else None)
    bindings = binding_limits(measured, limits) if limits else []
    figures = {
        "duration": float(measured.duration + sum(wait.seconds for wait in motion.plan.waits)),
        "via_position_error": float(max(via_metres)),
        "via_orientation_error": float(max(via_radians)),
        "position_deviation": float(metres.max()),
        "orientation_deviation": float(radians.max()),
        **{f"peak_{name}": float(value) for name, value in measured.peaks.items()},
        "via_position_errors": list(map(float, via_metres)),
        "via_orientation_errors": list(map(float, via_radians)),
        "binding_limits": [binding._asdict() for binding in bindings],
    }
    return Run(task.strategy, motion.plan, trajectory, (metres, radians), figures, bindings)


def _rounded(value: float) -> str:
    return f"{value:.{0 if value >= 100 else 2 if value >= 1 else 3}f}"
