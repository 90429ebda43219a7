"""What the merger keeps from one run to the next, and where a run may start."""

from ..errors import require_within
from ..faults import Code, Fault, describe_gap
from ..geometry.pose import Floats, distance
from ..geometry.trajectory import Setpoint
from .measured_pose import MeasuredPose
from .run import Run, RunSettings

_DRIFT = (0.005, 0.03)  # m, rad that the arm may move between planning and starting


class Streamer:
    def __init__(self, settings: RunSettings, measured: MeasuredPose) -> None:
        self.settings, self.measured = settings, measured
        self.speed = 1.0
        self.run: Run | None = None  # the present one, or else the last

    @property
    def running(self) -> bool:
        return self.run is not None and not self.run.ended

    def set_speed(self, speed: float) -> None:
        require_within("speed_scale", speed, 0.0, 1.0)
        self.speed = speed

    def start_pose(self, continues: bool = False) -> Floats:
        """The last setpoint while the arm is near it, or else the measured pose.

        The measured pose would drop the spring's load; an old setpoint would pull back an arm
        that was guided away. A run that `continues` another takes the setpoint in any case.
        """
        measured, within = self._trusted_pose(), self.settings.tolerances
        if self.run is None:
            return measured
        last = self.run.setpoint.pose
        near = _within(distance(last, measured), (within.slow_distance, within.slow_angle))
        return last if near or continues or self.running else measured

    def start(self, run: Run, continues: bool = False) -> None:
        if self.running:
            raise Fault(Code.INTERNAL_ERROR, "the merger is still running another motion")
        first = run.setpoint.pose
        gap = distance(first, self._trusted_pose())
        on_offer = _within(distance(first, self.start_pose(continues)), (1e-9, 1e-9))
        if not (on_offer or _within(gap, _DRIFT)):
            raise Fault(
                Code.TOO_FAR_FROM_START,
                f"the arm moved while the motion was planned: it is {describe_gap(*gap)} "
                "from the planned start",
            )
        self.run = run

    def tick(self) -> Setpoint:
        assert self.run is not None
        self.measured.grow_older(self.settings.period)
        return self.run.tick(self.measured, self.speed)

    def _trusted_pose(self) -> Floats:
        if fault := self.measured.fault:
            raise Fault(fault.code, str(fault))
        assert self.measured.pose is not None
        return self.measured.pose


def _within(gap: tuple[float, float], most: tuple[float, float]) -> bool:
    return gap[0] <= most[0] and gap[1] <= most[1]
