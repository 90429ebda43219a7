"""All that is asked of a plan, checked in one place."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_positive, require_within
from ..geometry import pose
from ..geometry.frames import common_frame
from ..learning.gripper import WIDEST
from ..learning.primitive import Primitive
from ..tasks.step_names import check_steps
from ..world.robot.arm import Arm
from .plan import Options
from .strategies import find_strategy
from .timing import DEFAULT_TIMING, check_timing

TIME_SCALE_RANGE = (0.1, 100.0)
MAX_STEPS = 10_000


@dataclass(frozen=True)
class Request:
    """Steps are counted from 0. `merge` says what each field means."""

    primitives: Sequence[Primitive]
    strategy: str
    options: Options
    goals: Mapping[int, ArrayLike] = field(default_factory=dict)
    crossing_twists: Mapping[int, ArrayLike] = field(default_factory=dict)
    timing: str = DEFAULT_TIMING
    keep_timing: Collection[int] = ()
    stop_after: Collection[int] = ()
    objects: Mapping[str, ArrayLike] = field(default_factory=dict)
    gripper: Mapping[int, float | None] = field(default_factory=dict)
    arm: Arm | None = None
    start_joints: ArrayLike | None = None


def check_request(request: Request) -> None:
    find_strategy(request.strategy)
    check_timing(request.timing)
    check_options(request.options)
    count = len(request.primitives)
    if not 1 <= count <= MAX_STEPS:
        raise PoseDmpError(f"{count} primitives were given; a sequence takes 1 to {MAX_STEPS}")
    common_frame((primitive.frame for primitive in request.primitives), "primitives")
    check_steps("a goal", request.goals, count)
    check_steps("keep_timing", request.keep_timing, count)
    check_steps("stop_after", request.stop_after, count)
    check_steps("a gripper value", request.gripper, count)
    for index in request.crossing_twists:
        if index not in range(count - 1):
            raise PoseDmpError(
                f"a crossing twist is for step {index!r}; only a step that is followed by "
                f"another can have one, and the last step is {count - 1}"
            )
    for index, width in request.gripper.items():
        if width is not None and not (isinstance(width, Real) and 0 <= width <= WIDEST):
            raise PoseDmpError(
                f"the gripper value of step {index} is {width!r}; it must be a width from 0 to "
                f"{WIDEST:g} m"
            )
    if request.start_joints is not None and request.arm is None:
        raise PoseDmpError("start joints were given without an arm; give its URDF and tip too")


def check_options(options: Options) -> None:
    require_within("time_scale", options.time_scale, *TIME_SCALE_RANGE)
    require_positive("switch_distance", options.switch_distance)
    require_within("path_tolerance", options.path_tolerance, 1e-4, 1.0)
    require_within("object_radius", options.object_radius, 1e-3, 10.0)
    if options.switch_speed is not None:
        require_positive("switch_speed", options.switch_speed)
    if options.crossing_speed is not None:
        for speed in pose.checked_numbers("crossing_speed", options.crossing_speed, 2):
            require_within("crossing_speed", speed, 0.0, 100.0)
