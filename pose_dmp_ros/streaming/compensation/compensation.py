"""From the plan to the target for a soft arm: add the leads and the trim, and keep the limits."""

from ...geometry.pose import Floats
from ...geometry.trajectory import Setpoint
from ..guards.limiter import Limiter, in_workspace
from ..playback.playback import Playback
from ..settings import RunSettings
from .lead import Lead
from .trim import Trim


class Compensation:
    def __init__(self, start: Floats, settings: RunSettings, trim: Trim) -> None:
        self.lead = Lead(start, settings.lead_times, settings.period)
        self.first = in_workspace(trim.added_to(start), settings.limits)
        self._trim = trim
        self._only_limits = not (
            settings.trim.gain or any(settings.lead_times)
        )  # a contact's shift
        self._limiter = Limiter(self.first, settings.limits, settings.period)

    @property
    def settled(self) -> bool:
        return self._limiter.settled and not self.lead.turn_to_come

    def take_head_start(self, playback: Playback, speed: float) -> None:
        """Gain the lead by skipping the plan's first moments, while it barely moves."""
        for _ in range(self.lead.steps):
            if playback.creeping:
                self.lead.ahead(playback.advance(speed)[0])

    def setpoint(self, pose: Floats, twist: Floats) -> Setpoint:
        if self._only_limits:
            self.lead.note(pose)
            return self._limiter.follow_position(pose, twist)
        self._trim.advance()
        return self._limiter.follow(self._trim.added_to(self.lead.ahead(pose)))
