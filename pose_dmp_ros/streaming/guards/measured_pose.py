"""The arm's latest measured pose, and whether it can be trusted."""

from collections.abc import Callable
from math import hypot, inf, isfinite

from ...faults import Code, Fault
from ...geometry.frames import same_frame
from ...geometry.pose import Floats
from ...geometry.quaternion import UNIT_TOLERANCE

POSE_TIMEOUT = 0.08  # s, by default
_MOST_JITTER = 0.03  # s; a larger change of the delay is a step of the stamps' clock
_DELAY_BLEND = 0.005  # of each pose's delay, in the usual one


class MeasuredPose:
    def __init__(
        self,
        frame: str,
        timeout: float,
        max_stamp_age: float,
        topic: str,
        why_silent: Callable[[], str] = str,
    ) -> None:
        """A `max_stamp_age` of 0 turns the check of the stamps against the clock off."""
        self.pose: Floats | None = None  # the last usable one
        self.jitter = 0.0  # s by which it was older than usual when it came, going by its stamp
        self._usual_delay = inf
        self._frame, self._topic, self._why_silent = frame, topic, why_silent
        self._timeout, self._max_stamp_age = timeout, max_stamp_age
        self._stamp = 0.0
        self._age = 0.0
        self._unusable = False  # as opposed to late
        self._fault: Fault | None = None

    def receive(self, pose: Floats, frame: str, stamp: float, now: float) -> None:
        """Times are in seconds. A stamp of 0 is one that the publisher left out."""
        x, y, z, qx, qy, qz, qw = pose
        length = hypot(qx, qy, qz, qw)
        if frame != self._frame and not same_frame(frame, self._frame):
            self._unusable = True
            self._fault = Fault(
                Code.WRONG_FRAME,
                f"the measured pose is in the frame {frame!r}, but frame_id is {self._frame!r}",
            )
        elif not (isfinite(x + y + z) and abs(length - 1) <= UNIT_TOLERANCE):
            self._unusable = True
            self._fault = Fault(
                Code.NO_POSE,
                f"the measured pose holds NaN, infinity or no unit quaternion: {list(pose)}",
            )
        elif stamp and 0 < self._max_stamp_age < abs(now - stamp):
            if self.fault:  # one old message among fresh ones is only passed over
                self._fault = Fault(
                    Code.NO_POSE,
                    f"the measured pose is stale: its stamp is {now - stamp:.3g} s behind the "
                    "merger's clock; check use_sim_time and that the clocks are synchronised",
                )
        elif stamp != self._stamp or not stamp:  # a repeated stamp is no news
            self.pose = (x, y, z, qx / length, qy / length, qz / length, qw / length)
            self._stamp, self._age, self._fault = stamp, 0.0, None
            self._unusable = False
            self._note_delay(now - stamp if stamp else 0.0)

    def refuse(self, fault: Fault) -> None:
        """For what came in place of a pose."""
        self._unusable, self._fault = True, fault

    def _note_delay(self, delay: float) -> None:
        self.jitter = delay - self._usual_delay
        if abs(self.jitter) > _MOST_JITTER:
            self._usual_delay, self.jitter = delay, 0.0
        self._usual_delay += _DELAY_BLEND * self.jitter

    def grow_older(self, dt: float) -> None:
        """Age is counted in the loop's own steps, so that a late loop does not blame the arm."""
        self._age += dt

    def may_return(self, patience: float) -> bool:
        """Whether the fault is only a silence or a delay, and no longer than `patience`."""
        return self.pose is not None and not self._unusable and self._age <= patience

    @property
    def fault(self) -> Fault | None:
        if self._fault or (self.pose and self._age <= self._timeout):
            return self._fault
        stale = f"the measured pose is stale: nothing new on {self._topic} for {self._age:.2f} s"
        silence = stale if self.pose else f"no measured pose has come on {self._topic}"
        return Fault(Code.NO_POSE, "; ".join(filter(None, (silence, self._why_silent()))))
