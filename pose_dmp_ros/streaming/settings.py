"""What the merger's parameters say about every run."""

from dataclasses import dataclass, field

from ..errors import PoseDmpError
from ..geometry.pose import Floats
from ..world.limits import Limits
from .compensation.trim import Trim, TrimSettings
from .contact.settings import ContactSettings
from .guards.tracking import Tolerances
from .vectors import ZERO, displaced

OUTPUTS = POSE, JOINT_POSITION, JOINT_TRAJECTORY = "pose", "joint_position", "joint_trajectory"
JOINT_TOPICS = {
    JOINT_POSITION: "forward_position_controller/commands",
    JOINT_TRAJECTORY: "joint_trajectory_controller/joint_trajectory",
}

_LAGS_PER_SWING = 8.5
_LONGEST_SWING = 1.0  # s


@dataclass(frozen=True)
class RunSettings:
    period: float = 0.001
    lead_time: float = 0.0
    limits: Limits = field(default_factory=Limits)
    tolerances: Tolerances = field(default_factory=Tolerances)
    pause_timeout: float = 1.0  # s without a measured pose, after which a run ends
    sag: tuple[float, ...] = (0.0, 0.0, 0.0)  # m, from the loaded arm to the target it hangs on
    angular_lead_time: float | None = None  # by default `lead_time`
    trim: TrimSettings = field(default_factory=TrimSettings)
    braking_time: float | None = None  # s over which a soft arm is slowed; 0 is at once
    contact: ContactSettings = field(default_factory=ContactSettings)
    output: str = POSE

    def __post_init__(self) -> None:
        if self.output != POSE and any((*self.lead_times, self.trim.gain, *self.sag)):
            raise PoseDmpError(
                f"lead_time, trim.gain and sag are for a soft arm; with the output {self.output}, "
                "leave them at 0"
            )

    @property
    def easing_time(self) -> float:
        """By default about one period of the arm's swing, going by its lag."""
        if self.braking_time is None:
            return min(_LAGS_PER_SWING * self.lead_time, _LONGEST_SWING)
        return self.braking_time

    @property
    def lead_times(self) -> tuple[float, float]:
        angular = self.angular_lead_time
        return self.lead_time, self.lead_time if angular is None else angular

    def new_trim(self, sag: Floats | None = None) -> Trim:
        """A trim that is on starts out as the sag."""
        shift = (sag or self.sag) if self.trim.gain else ZERO
        return Trim(self.trim, self.lead_times, self.period, shift)

    def target_for(self, arm: Floats, trim: Trim) -> Floats:
        """The target that leaves the arm where it is, as far as its load is known."""
        return trim.added_to(arm) if self.trim.gain else displaced(arm, self.sag, ZERO)


# For the simulated soft arm. Its friction makes the lags longer than D/K.
SOFT_ARM = RunSettings(lead_time=0.115, angular_lead_time=0.4, trim=TrimSettings(3.5, damping=0.2))
