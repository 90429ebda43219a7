"""What the other nodes need for a simulated arm, for the demo and the launch file."""

from dataclasses import asdict
from typing import Any

from ..streaming.settings import JOINT_POSITION, SOFT_ARM
from ..world.cell import Robot
from .arms.hand import DEFAULT_FORCE
from .scene import Scene

# About 10 kg on 400 N/m are thrown 12 mm off by this, and 60 mm by the default limit.
_RETIMED_ACCELERATION = 0.5  # m/s^2
_COMPENSATION = {
    "lead_time": SOFT_ARM.lead_times[0],
    "angular_lead_time": SOFT_ARM.lead_times[1],
    **{f"trim.{name}": value for name, value in asdict(SOFT_ARM.trim).items()},
}


WRENCH_TOPIC = "wrench"


def contact_parameters(scene: Scene, sensor: bool) -> dict[str, Any]:
    """The merger's."""
    return {
        "contact.stiffness": float(scene.gains.stiffness[0]),
        "contact.wrench_topic": WRENCH_TOPIC * sensor,
        "contact.wrench_sign": "applied",
        "contact.wrench_axes": "base",
    }


def node_parameters(robot: Robot, compensate: bool, servo: bool) -> dict[str, dict[str, Any]]:
    """By the node's name. Only the merger runs on simulation time."""
    merger: dict[str, Any] = {"use_sim_time": True}
    sequencer: dict[str, Any] = {}
    library: dict[str, Any] = {}
    if robot.fingers:
        width = sum(finger.upper - finger.lower for finger in robot.fingers)
        sequencer = {
            "gripper.kind": "franka",
            "gripper.action": "franka_gripper/gripper_action",
            "gripper.open_width": width,
            "gripper.joint": robot.fingers[0].name,
            "gripper.open_position": robot.fingers[0].upper or robot.fingers[0].lower,
            "gripper.effort": DEFAULT_FORCE,
            "gripper.timeout": 120.0,  # in wall time, and recording a video is far slower
        }
        # One joint's stroke gives the width.
        stroke = {key: sequencer[key] for key in ("gripper.open_width", "gripper.open_position")}
        library = {"teaching.gripper": robot.fingers[0].name, "gripper.kind": "parallel", **stroke}
    if servo:
        merger |= {
            "output": JOINT_POSITION,
            "pose_source": "joint_states",
            "arm.tip": robot.arm.tip,
        }
        sequencer["arm.tip"] = robot.arm.tip
    if compensate:
        merger |= _COMPENSATION
        sequencer["retimed_acceleration"] = _RETIMED_ACCELERATION
    return {"merger": merger, "sequencer": sequencer, "primitive_library": library}
