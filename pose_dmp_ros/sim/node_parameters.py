"""What the merger and the sequencer need for a simulated arm, for the demo and the launch file."""

from dataclasses import asdict
from pathlib import Path

from ..streaming.settings import SOFT_ARM

COMPENSATION = {
    "lead_time": SOFT_ARM.lead_times[0],
    "angular_lead_time": SOFT_ARM.lead_times[1],
    **{f"trim.{name}": value for name, value in asdict(SOFT_ARM.trim).items()},
}
GRIPPER_PROFILE = Path("grippers/franka.yaml")  # in the package's config folder
# The sequencer waits in wall time, and a simulation that records a video is far slower.
GRIPPER_PATIENCE = {"gripper.timeout": 120.0}
