"""From the plan to the target for a soft arm: add the leads and the trim, and keep the limits."""

from ..geometry.pose import Floats
from ..geometry.trajectory import Setpoint
from .lead import Lead
from .limiter import Limiter, in_workspace
from .playback import Playback
from .settings import RunSettings
from .trim import Trim

_SHORTFALL = (0.002, 0.04)  # m, rad from which the plan slows, to leave leads and trim more room
_SLOWEST = 0.5  # reached at three times that


class Compensation:
    def __init__(self, start: Floats, settings: RunSettings, trim: Trim) -> None:
        self.lead = Lead(start, settings.lead_times, settings.period)
        self.first = in_workspace(trim.added_to(start), settings.limits)
        self._trim = trim
        self._limiter = Limiter(self.first, settings.limits, settings.period)

    @property
    def settled(self) -> bool:
        return self._limiter.settled

    def allowed_speed(self) -> float:
        metres, radians = self._limiter.shortfall
        excess = max(metres / _SHORTFALL[0], radians / _SHORTFALL[1]) - 1
        return 1 - (1 - _SLOWEST) * min(max(excess / 2, 0.0), 1.0)

    def take_head_start(self, playback: Playback, speed: float) -> None:
        """Gain the lead by skipping the plan's first moments, while it barely moves."""
        for _ in range(self.lead.steps):
            if playback.creeping:
                self.lead.ahead(playback.advance(speed)[0])

    def setpoint(self, pose: Floats) -> Setpoint:
        self._trim.advance()
        return self._limiter.follow(self._trim.added_to(self.lead.ahead(pose)))
