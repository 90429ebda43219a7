"""What the merger keeps from one run to the next, and where a run may start."""

from ..errors import PoseDmpError, require_within
from ..faults import Code, Fault, describe_gap
from ..geometry.pose import Floats, checked_pose, distance
from ..geometry.trajectory import Setpoint
from ..planning.program import Program
from .compensation.trim import Trim
from .contact.measured_force import MeasuredForce
from .guards.measured_joints import MeasuredJoints
from .guards.measured_pose import MeasuredPose
from .guards.stillness import within
from .guards.withdrawal import new_trail
from .run import Run
from .settings import RunSettings
from .vectors import ZERO, displaced, minus

_DRIFT = (0.005, 0.03)  # m, rad that the arm may move between planning and starting
_ROUNDING = (1e-9, 1e-7)  # m, rad; from a setpoint, any more would be a step
_DETOUR = (0.006, 0.04)  # m, rad, there and back


class Streamer:
    def __init__(
        self, settings: RunSettings, measured: MeasuredPose, joints: MeasuredJoints | None = None
    ) -> None:
        """Without `joints`, nobody measures them, and they are not watched."""
        self.settings, self.measured, self.joints = settings, measured, joints
        self.force = MeasuredForce(settings.contact) if settings.contact.wrench_topic else None
        self.speed = 1.0
        self.run: Run | None = None  # the present one, or else the last
        self._trim = settings.new_trim()
        self._remembered: Floats | None = None
        self._load_unknown = True

    @property
    def running(self) -> bool:
        return self.run is not None and not self.run.ended

    @property
    def start_joints(self) -> dict[str, float]:
        """Where a plan's joints have to start, if they are commanded."""
        return {}

    def new_run(self, program: Program) -> Run:
        if program.joint_curve:
            raise PoseDmpError("the plan is for a joint controller, and the merger sends poses")
        return Run(program, self.settings, self.speed)

    def set_speed(self, speed: float) -> None:
        require_within("speed_scale", speed, 0.0, 1.0)
        self.speed = speed

    def remember(self, setpoint: Floats) -> None:
        """Take a pose as the controller's target, which the merger before this one left with it."""
        if self.run is None:
            self._remembered = tuple(checked_pose("the last setpoint", setpoint).tolist())

    def start_pose(self) -> Floats:
        """Where a plan has to start: on the last setpoint, or else on the arm; without the trim."""
        arm = self._trusted_pose()
        last = self._last_setpoint(arm)
        if last and self._load_unknown:
            # How far the arm hangs from the remembered setpoint is the trim that was lost.
            self._trim, self._load_unknown = self.settings.new_trim(minus(last, arm)), False
        first, trim = self._beginning(arm, last)
        return trim.taken_from(first)

    @property
    def starts_on_setpoint(self) -> bool:
        return self._last_setpoint(self._trusted_pose()) is not None

    def start(self, run: Run) -> None:
        if self.running:
            raise Fault(Code.INTERNAL_ERROR, "the merger is still running another motion")
        arm = self._trusted_pose()
        last = self._last_setpoint(arm)
        first, trim = self._beginning(arm, last)
        gap = distance(trim.added_to(run.start), first)
        if not within(gap, _ROUNDING if last else _DRIFT):
            raise Fault(
                Code.TOO_FAR_FROM_START,
                f"the arm moved while the motion was planned: it is {describe_gap(*gap)} "
                "from the planned start",
            )
        run.feel_with(self.force)
        run.carry_on(trim, self.run.trail if self.run and last else new_trail())
        if self.joints:
            run.watch_joints(self.joints)
        self.run, self._trim, self._load_unknown = run, trim, False

    def grow_older(self, dt: float) -> None:
        """Between runs."""
        self.measured.grow_older(dt)
        if self.force:
            self.force.age += dt

    def tick(self) -> Setpoint:
        assert self.run is not None
        self.measured.grow_older(self.settings.period)
        if self.joints:
            self.joints.time += self.settings.period
        if self.force:
            self.force.age += self.settings.period
        return self.run.tick(self.measured, self.speed)

    def _trusted_pose(self) -> Floats:
        if fault := self.measured.fault:
            raise Fault(fault.code, str(fault))
        assert self.measured.pose is not None
        return self.measured.pose

    def _beginning(self, arm: Floats, last: Floats | None) -> tuple[Floats, Trim]:
        """The first setpoint, and the trim in it. A trim says nothing of any other place."""
        if last:
            return last, self._trim
        return displaced(arm, self.settings.sag, ZERO), self.settings.new_trim()

    def _last_setpoint(self, arm: Floats) -> Floats | None:
        """The controller's target, unless the arm has left it.

        Starting from the arm would drop the spring's load; starting from an old setpoint would
        pull back an arm that was guided away.
        """
        run, most = self.run, self.settings.tolerances
        last = run.setpoint.pose if run else self._remembered
        if last is None or self.running:
            return last
        place = self._trim.taken_from(last)
        gap = distance(place, arm)
        if within(gap, (most.slow_distance, most.slow_angle)):
            return last
        if run is None or run.arm is None:
            return None
        # A loaded or held arm is where the run left it, and a slow one is on its way from there.
        moved, then = distance(run.arm, arm), distance(place, run.arm)
        detour = moved[0] + gap[0] - then[0], moved[1] + gap[1] - then[1]
        stayed = within(detour, _DETOUR) and within(gap, (most.abort_distance, most.abort_angle))
        return last if stayed else None
