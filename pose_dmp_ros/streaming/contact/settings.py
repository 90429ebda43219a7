"""What the merger's `contact.*` parameters say."""

from dataclasses import dataclass

from ...errors import PoseDmpError
from ...learning.forces import AXES, SIGNS


@dataclass(frozen=True)
class ContactSettings:
    stiffness: float = 0.0  # N/m of the controller; 0 is unknown
    approach_speed: float = 0.018  # m/s
    margin: float = 0.015  # m by which a surface may be nearer than planned
    reach: float = 0.03  # m by which it may be further
    wrench_topic: str = ""  # empty without a sensor
    wrench_sign: str = ""
    wrench_axes: str = ""
    wrench_timeout: float = 0.08  # s
    max_offset: float = 10.0  # N that the sensor may read with a free tool

    def __post_init__(self) -> None:
        for name, valid in (("wrench_sign", SIGNS), ("wrench_axes", AXES)):
            if self.wrench_topic and getattr(self, name) not in valid:
                raise PoseDmpError(
                    f"contact.wrench_topic is set, so contact.{name} must be {' or '.join(valid)}"
                )
