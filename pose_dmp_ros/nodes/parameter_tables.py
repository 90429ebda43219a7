"""Every parameter of every node, with its default, range and description."""

from dataclasses import dataclass, fields
from typing import Any

from ..motion.limits import UNITS, Limits
from ..motion.merging import PATH_TOLERANCE, SWITCH_DISTANCE
from ..motion.start import StartRules
from ..motion.strategies import DEFAULT_STRATEGY, strategy_names
from ..motion.tracking import Tolerances


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any  # its type is the parameter's; a tuple is a list of numbers
    description: str
    range: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()


def from_group(kind: type, prefix: str, values: dict[str, Any]) -> Any:
    """A dataclass, filled from the parameters that are named after its fields."""
    return kind(**{field.name: values[f"{prefix}.{field.name}"] for field in fields(kind)})


def _group(defaults: object, prefix: str, *rows: tuple[str, str, float, float]) -> list[Parameter]:
    return [
        Parameter(f"{prefix}.{name}", getattr(defaults, name), text, (low, high))
        for name, text, low, high in rows
    ]


_FRAME = Parameter("frame_id", "base_link", "The frame of every pose, measured or commanded")
_CURRENT_POSE = Parameter("current_pose_topic", "current_pose", "Where the measured pose comes")

_MERGER = [
    _FRAME,
    _CURRENT_POSE,
    Parameter("target_pose_topic", "target_pose", "Where the controller takes its target"),
    Parameter("rate", 1000.0, "Setpoints per second", (100, 2000)),
    Parameter(
        "twist_type", "TwistStamped", "The type of target_twist", choices=("TwistStamped", "Twist")
    ),
    Parameter("target_queue_depth", 10, "Depth of the reliable target publishers", (1, 10_000)),
    Parameter(
        "exclusive_target",
        False,
        "Hold the target publisher only while moving, and refuse to share its topic",
    ),
    Parameter("lead_time", 0.0, "Seconds by which the target leads; 0 is off", (0, 0.3)),
    Parameter("pose_timeout", 0.08, "Seconds without a measured pose until braking", (0.01, 10)),
    Parameter(
        "max_stamp_age", 0.5, "Seconds that a measured pose's stamp may be off; 0 is any", (0, 1e4)
    ),
    Parameter("realtime_priority", 0, "SCHED_FIFO priority of the loop; 0 is off", (0, 99)),
    Parameter("cpu_affinity", -1, "The CPU that the loop runs on; -1 is any", (-1, 4095)),
    *_group(
        Limits(),
        "limits",
        *[(name, f"Largest {name.replace('_', ' ')}, {UNITS[name]}", 1e-3, 1e5) for name in UNITS],
        ("workspace_min", "Lowest x, y and z of the target, m", -1e3, 1e3),
        ("workspace_max", "Highest x, y and z of the target, m", -1e3, 1e3),
    ),
    *_group(
        Tolerances(),
        "tracking",
        ("slow_distance", "Error in m from which the motion slows for the arm", 1e-4, 10),
        ("slow_angle", "The same in rad", 1e-3, 4),
        ("abort_distance", "Error in m at which the motion aborts", 1e-4, 10),
        ("abort_angle", "The same in rad", 1e-3, 4),
        ("goal_distance", "Error in m within which the last goal counts as reached", 1e-5, 10),
        ("goal_angle", "The same in rad", 1e-4, 4),
        ("wait_timeout", "Seconds to wait for an arm that is held or short of the goal", 0.01, 1e4),
    ),
]

_SEQUENCER = [
    Parameter(
        "default_strategy",
        DEFAULT_STRATEGY,
        "For a goal that names none",
        choices=tuple(strategy_names()),
    ),
    Parameter(
        "switch_distance", SWITCH_DISTANCE, "switch hands over this near, m and rad", (1e-6, 10)
    ),
    Parameter("switch_speed", 0.0, "Or below this speed, m/s and rad/s; 0 is off", (0, 10)),
    Parameter("path_tolerance", PATH_TOLERANCE, "How far bridge may leave the path, m", (1e-4, 1)),
    *_group(
        StartRules(),
        "start",
        ("max_distance", "How far the arm may be from the first primitive's start, m", 0, 10),
        ("max_angle", "The same in rad", 0, 4),
        ("approach_speed", "Peak speed of START_APPROACH, m/s", 1e-3, 10),
        ("approach_angular_speed", "The same in rad/s", 1e-3, 10),
    ),
]

_LIBRARY = [
    Parameter("library_path", "~/.ros/pose_dmp_library", "The folder of primitives"),
    _CURRENT_POSE,
]

_SIMULATED_ARM = [
    _FRAME,
    Parameter("sim", "mujoco", "The simulator", choices=("mujoco", "gazebo")),
    Parameter("scene", "sugar", "What stands on the table", choices=("sugar", "empty")),
    Parameter(
        "start_pose",
        (0.4, 0.0, 0.4, 1.0, 0.0, 0.0, 0.0),
        "Where the tool starts in the empty scene",
        (-10, 10),
    ),
    Parameter("cup_offset", (0.0, 0.0), "Moves the cup in x and y, m", (-1, 1)),
    Parameter("twist_feed_forward", True, "Whether the impedance law uses target_twist"),
    Parameter("real_time_factor", 1.0, "The fastest that simulation time may run", (0.01, 100)),
    Parameter("view", False, "Show a window"),
    Parameter("video", "", "A file to record the run to"),
    Parameter("picture", "", "A PNG of the run, written by simulated_arm/report"),
]

_DEMO_CLIENT = [
    Parameter("primitive_ids", "[]", "A JSON list of IDs; the empty list is the sugar task"),
    Parameter("strategy", "", "As in the goal"),
    Parameter("time_scale", 1.0, "As in the goal", (0.1, 100)),
    Parameter("json", False, "Print the outcome as JSON"),
]

TABLES = {
    "merger": _MERGER,
    "sequencer": _SEQUENCER,
    "primitive_library": _LIBRARY,
    "simulated_arm": _SIMULATED_ARM,
    "demo_client": _DEMO_CLIENT,
}
