"""The parameters of this node, with their defaults, ranges and descriptions."""

from typing import Any

from ...streaming.compensation.trim import TrimSettings
from ...streaming.contact.settings import ContactSettings
from ...streaming.guards.measured_joints import JOINT_TIMEOUT
from ...streaming.guards.measured_pose import POSE_TIMEOUT
from ...streaming.guards.tracking import Tolerances
from ...streaming.settings import JOINT_TOPICS, OUTPUTS, POSE, RunSettings
from ...world.limits import UNITS, Limits
from ..common.parameters.declaring import (
    ARM_TIP,
    CELL,
    FRAME,
    POSE_SOURCE,
    WRENCH,
    Parameter,
    from_group,
    group,
)

PARAMETERS = [
    FRAME,
    *POSE_SOURCE,
    ARM_TIP,
    CELL,
    Parameter("output", POSE, "What the controller takes", choices=OUTPUTS),
    Parameter("target_joints_topic", "", "Where it takes joints; empty is the usual topic"),
    Parameter(
        "speed_scaling_topic", "", "Where a robot that is sent joints tells its own speed, in %"
    ),
    Parameter("target_pose_topic", "target_pose", "Where the controller takes its target"),
    Parameter("rate", 1000.0, "Setpoints per second; joint_trajectory always has 100", (100, 2000)),
    Parameter(
        "twist_type", "TwistStamped", "The type of target_twist", choices=("TwistStamped", "Twist")
    ),
    Parameter("target_queue_depth", 10, "Depth of the reliable target publishers", (1, 10_000)),
    Parameter(
        "exclusive_target",
        False,
        "Hold the target publisher only while moving, and refuse to share its topic",
    ),
    Parameter(
        "targets_in_root", False, "The controller counts from the URDF's root, whatever frame_id is"
    ),
    Parameter("lead_time", 0.0, "Seconds by which the target leads; 0 is off", (0, 0.3)),
    Parameter(
        "angular_lead_time", 0.0, "The same for the orientation", (0, 1), follows="lead_time"
    ),
    Parameter(
        "braking_time",
        -1.0,
        "Seconds over which a soft arm is slowed; -1 goes by lead_time",
        (-1, 2),
    ),
    Parameter(
        "joint_timeout", JOINT_TIMEOUT, "Seconds without a watched joint until braking", (0.01, 10)
    ),
    Parameter(
        "pose_timeout", POSE_TIMEOUT, "Seconds without a measured pose until braking", (0.01, 10)
    ),
    Parameter(
        "pause_timeout", 1.0, "Seconds for which a silent pose or heartbeat may return", (0, 2)
    ),
    Parameter(
        "sag", (0.0, 0.0, 0.0), "From the loaded arm to the target it hangs on, m", (-0.05, 0.05)
    ),
    Parameter(
        "max_stamp_age", 0.5, "Seconds that a measured pose's stamp may be off; 0 is any", (0, 1e4)
    ),
    Parameter("realtime_priority", 0, "SCHED_FIFO priority of the loop; 0 is off", (0, 99)),
    Parameter("cpu_affinity", -1, "The CPU that the loop runs on; -1 is any", (-1, 4095)),
    *group(
        Limits(),
        "limits",
        *[(name, f"Largest {name.replace('_', ' ')}, {UNITS[name]}", 1e-3, 1e5) for name in UNITS],
        (
            "joint_speed",
            "Of commanded joints, one for all or one each; empty is the URDF's, rad/s",
            1e-3,
            1e5,
        ),
        (
            "joint_acceleration",
            "The same in rad/s^2; where the URDF has none, empty is 10",
            1e-3,
            1e5,
        ),
        ("joint_jerk", "The same in rad/s^3; where the URDF has none, empty is 1000", 1e-3, 1e5),
        ("workspace_min", "Lowest x, y and z of the target, m", -1e3, 1e3),
        ("workspace_max", "Highest x, y and z of the target, m", -1e3, 1e3),
    ),
    *group(
        Tolerances(),
        "tracking",
        ("slow_distance", "Error in m from which the motion slows for the arm", 1e-4, 10),
        ("slow_angle", "The same in rad", 1e-3, 4),
        ("abort_distance", "Error in m at which the motion aborts", 1e-4, 10),
        ("abort_angle", "The same in rad", 1e-3, 4),
        ("goal_distance", "Error in m within which the last goal counts as reached", 1e-5, 10),
        ("goal_angle", "The same in rad", 1e-4, 4),
        ("goal_joint", "The same for each joint that is commanded, rad", 1e-5, 1),
        ("wait_timeout", "Seconds to wait for an arm that is held or short of the goal", 0.01, 1e4),
    ),
    *group(
        TrimSettings(),
        "trim",
        ("gain", "1/s at which a steady error is removed; 0 is off", 0, 5),
        ("max_distance", "The most that the trim shifts the target, m", 0, 0.1),
        ("max_angle", "The same in rad", 0, 0.5),
        ("damping", "Seconds of the position error's rate that the trim adds; 0 is off", 0, 0.5),
    ),
    *WRENCH,
    *group(
        ContactSettings(),
        "contact",
        (
            "stiffness",
            "The controller's stiffness, N/m; 0 is unknown, and refuses to press",
            0,
            1e5,
        ),
        ("approach_speed", "Speed at which the tool nears a surface, m/s", 0.001, 0.1),
        ("margin", "Metres by which a surface may be nearer than planned", 0.001, 0.1),
        ("reach", "Metres by which it may be further", 0.001, 0.1),
        ("wrench_timeout", "Seconds without a wrench until braking", 0.01, 1),
        ("max_offset", "Newtons that the sensor may read with a free tool", 0, 1000),
    ),
]


def run_settings(values: dict[str, Any], period: float) -> RunSettings:
    return RunSettings(
        period,
        values["lead_time"],
        from_group(Limits, "limits", values),
        from_group(Tolerances, "tracking", values),
        pause_timeout=values["pause_timeout"],
        sag=values["sag"],
        angular_lead_time=values["angular_lead_time"],
        trim=from_group(TrimSettings, "trim", values),
        braking_time=None if values["braking_time"] < 0 else values["braking_time"],
        contact=from_group(ContactSettings, "contact", values),
        output=values["output"],
    )


def joints_topic(values: dict[str, Any]) -> str:
    return values["target_joints_topic"] or JOINT_TOPICS[values["output"]]
