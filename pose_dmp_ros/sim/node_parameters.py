"""What the other nodes need for a simulated arm, for the demo and the launch file."""

from dataclasses import asdict
from typing import Any

from ..streaming.settings import SOFT_ARM
from ..world.cell import Robot
from .arms.hand import DEFAULT_FORCE

# About 10 kg on 400 N/m are thrown 12 mm off by this, and 60 mm by the default limit.
RETIMED_ACCELERATION = 0.5  # m/s^2
_COMPENSATION = {
    "lead_time": SOFT_ARM.lead_times[0],
    "angular_lead_time": SOFT_ARM.lead_times[1],
    **{f"trim.{name}": value for name, value in asdict(SOFT_ARM.trim).items()},
}


def node_parameters(robot: Robot, compensate: bool) -> dict[str, dict[str, Any]]:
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
            "gripper.effort": DEFAULT_FORCE,
            "gripper.timeout": 120.0,  # in wall time, and recording a video is far slower
        }
        first = robot.fingers[0]
        library = {
            "teaching.gripper": first.name,
            "gripper.open_width": width,
            "gripper.open_position": first.upper or first.lower,
            "gripper.closed_position": 0.0,
        }
    if compensate:
        merger |= _COMPENSATION
        sequencer["retimed_acceleration"] = RETIMED_ACCELERATION
    return {"merger": merger, "sequencer": sequencer, "primitive_library": library}
