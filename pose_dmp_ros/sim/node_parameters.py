"""What the merger and the sequencer need for a simulated arm, for the demo and the launch file."""

from dataclasses import asdict
from pathlib import Path

from ..streaming.settings import SOFT_ARM

COMPENSATION = {
    "lead_time": SOFT_ARM.lead_times[0],
    "angular_lead_time": SOFT_ARM.lead_times[1],
    **{f"trim.{name}": value for name, value in asdict(SOFT_ARM.trim).items()},
}
# About 10 kg on 400 N/m are thrown 12 mm off by this, and 60 mm by the default limit.
RETIMED_ACCELERATION = 0.5  # m/s^2
GENTLE_RETIMING = {"retimed_acceleration": RETIMED_ACCELERATION}
GRIPPER_PROFILE = Path("grippers/franka.yaml")  # in the package's config folder
# The sequencer waits in wall time, and a simulation that records a video is far slower.
GRIPPER_PATIENCE = {"gripper.timeout": 120.0}
