"""Where a run of the joints may start: where the arm is."""

from ...faults import Code, Fault
from ...geometry.pose import Floats
from ...planning.program import Program
from ..guards.measured_joints import MeasuredJoints
from ..guards.measured_pose import MeasuredPose
from ..run import Run
from ..settings import POSE, RunSettings
from ..streamer import Streamer
from .joint_run import JointRun
from .servo_watch import THERE

_ROUNDING = 1e-8  # rad; from the last command, any more would be a step


class JointStreamer(Streamer):
    joints: MeasuredJoints

    def new_run(self, program: Program) -> Run:
        return JointRun(program, self.settings, self.speed * self.joints.speed_scaling, self.joints)

    def start_pose(self) -> Floats:
        """The planner takes it more exactly from the joints."""
        return self._trusted_pose()

    @property
    def start_joints(self) -> dict[str, float]:
        return self.joints.fresh_positions() | self._last_command()

    @property
    def starts_on_setpoint(self) -> bool:
        return bool(self._last_command())

    def start(self, run: Run) -> None:
        assert isinstance(run, JointRun)
        if self.running:
            raise Fault(Code.INTERNAL_ERROR, "the merger is still running another motion")
        self._trusted_pose()
        if not self.joints.speed_scaling:  # or the arm would set off whenever that is resumed
            raise Fault(
                Code.NO_CONTROLLER,
                "the robot's own speed is at 0; release its stop, and play its program",
            )
        here, most = self.start_joints, _ROUNDING if self.starts_on_setpoint else THERE
        for limit, first in zip(run.joint_limits, run.command, strict=True):
            if limit.name not in here:
                cause = f"no position of {limit.name} has come on {self.joints.topic}"
                raise Fault(Code.NO_POSE, cause)
            if not (gap := abs(first - here[limit.name])) <= most:
                raise Fault(
                    Code.TOO_FAR_FROM_START,
                    f"the arm moved while the motion was planned: {limit.name} is {gap:.4f} "
                    f"{limit.unit} from the planned start",
                )
        self.run = run

    def grow_older(self, dt: float) -> None:
        super().grow_older(dt)
        self.joints.time += dt

    def _last_command(self) -> dict[str, float]:
        """The controller's, unless the arm has left it."""
        if not isinstance(run := self.run, JointRun):
            return {}
        last = {each.name: at for each, at in zip(run.joint_limits, run.command, strict=True)}
        here = self.joints.fresh_positions()
        there = all(name in here and abs(at - here[name]) <= THERE for name, at in last.items())
        return last if there or self.running else {}


def new_streamer(
    settings: RunSettings, measured: MeasuredPose, joints: MeasuredJoints | None
) -> Streamer:
    return (Streamer if settings.output == POSE else JointStreamer)(settings, measured, joints)
