"""The parameters of this node, with their defaults, ranges and descriptions."""

from typing import Any

from ...executive.context import Settings
from ...executive.gripper.settings import FRANKA, OLDER, PARALLEL, GripperSettings
from ...planning.start import StartRules
from ...tasks.task import (
    DEFAULT_STRATEGY,
    DEFAULT_TIMING,
    OBJECT_RADIUS,
    OPTIONS,
    PATH_TOLERANCE,
    STRATEGIES,
    SWITCH_DISTANCE,
    TIMINGS,
)
from ...world.robot.joint_limits import NearStops
from ...world.transforms import MAX_AGE
from ..common.parameters.declaring import Parameter, from_group, group

PARAMETERS = [
    Parameter(
        "default_strategy",
        DEFAULT_STRATEGY,
        "For a goal that names none",
        choices=STRATEGIES,
    ),
    Parameter("default_timing", DEFAULT_TIMING, "For a goal that names none", choices=TIMINGS),
    Parameter(
        "retimed_acceleration",
        0.0,
        "The most that a retimed plan may use, m/s^2; 0 is the merger's limit",
        (0, 1e5),
    ),
    Parameter(
        "switch_distance", SWITCH_DISTANCE, "switch hands over this near, m and rad", (1e-6, 10)
    ),
    Parameter("switch_speed", 0.0, "Or below this speed, m/s and rad/s; 0 is off", (0, 10)),
    Parameter(
        "path_tolerance",
        PATH_TOLERANCE,
        "How far bridge, fastest and careful may leave the path, m",
        (1e-4, 1),
    ),
    *group(
        StartRules(),
        "start",
        ("max_distance", "How far the arm may be from the first primitive's start, m", 0, 10),
        ("max_angle", "The same in rad", 0, 4),
        ("approach_speed", "Peak speed of START_APPROACH, m/s", 1e-3, 10),
        ("approach_angular_speed", "The same in rad/s", 1e-3, 10),
    ),
    Parameter(
        "object_radius",
        OBJECT_RADIUS,
        "This near an object, the motion moves with it, m",
        (1e-3, 10),
    ),
    Parameter("tf.max_age", MAX_AGE, "Seconds after which a transform is stale", (0.01, 1e4)),
    Parameter(
        "arm.tip", "", "The tool's link in robot_description; empty turns the reach check off"
    ),
    Parameter(
        "arm.check_pose", True, "Refuse a measured pose that the URDF and the joints contradict"
    ),
    *group(
        NearStops(),
        "arm.near_stops",
        ("lower", "For each joint, where its speed limit has fallen to nothing", -1e3, 1e3),
        ("upper", "The same at its upper end", -1e3, 1e3),
        ("deceleration", "For each joint, by which that limit falls", 0, 1e5),
        ("speed_offset", "For each joint, what is taken off that limit", 0, 1e3),
    ),
    Parameter("gripper.action", "", "The gripper's action; empty if there is no gripper"),
    Parameter("gripper.kind", FRANKA, "Which server that is", choices=(FRANKA, PARALLEL, OLDER)),
    *group(
        GripperSettings(),
        "gripper",
        ("open_width", "The widest opening, m", 1e-3, 1),
        ("open_position", "The joint's position at that width, m or rad; not for franka", -10, 10),
        ("closed_position", "The same with the fingers shut", -10, 10),
        ("effort", "The force of a grasp, N, or the joint's torque, Nm", 1e-3, 1e4),
        ("squeeze", "A grasp asks for this much less than was shown, m; not for franka", 0, 1),
        ("empty_width", "Fingers that end nearer than this hold nothing, m; 0 is off", 0, 1),
        ("timeout", "How long the gripper may take, s", 0.01, 1e4),
    ),
    Parameter("gripper.joint", "", "How its name in `joint_states` ends, to notice a slip"),
    Parameter("cell", "", "A cell file: the bodies, and an arm in place of robot_description"),
]


def executive_settings(values: dict[str, Any]) -> Settings:
    return Settings(
        from_group(StartRules, "start", values), from_group(GripperSettings, "gripper", values)
    )


def task_defaults(values: dict[str, Any]) -> dict[str, Any]:
    return {name: values.get(f"default_{name}", values.get(name)) or None for name in OPTIONS}
