"""What the executive and the merger say to each other. Any command may come twice."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..faults import Code, Fault
from ..geometry.pose import Floats
from ..planning.program import Program, Revision
from ..world.limits import Limits

COMMAND_LIFE = 3.5  # s after which the merger drops a command that would move the arm


@dataclass(frozen=True)
class Speed:
    scale: float  # 0 is a pause
    resumes_at: float


@dataclass(frozen=True)
class Greet:
    """Asks only for the speed. A merger that has not been told one yet takes this."""

    speed: Speed | None = None


@dataclass(frozen=True)
class Describe(Greet):
    last_setpoint: Floats = ()  # where the last run ended, for a merger that is new
    prepare: bool = False  # also say why the controller would not obey now


@dataclass(frozen=True)
class Pause:
    paused: bool  # False goes on at the speed of before


@dataclass(frozen=True, eq=False)
class Start:
    run_id: int
    as_of: float  # the merger's latest `time`
    program: Program


@dataclass(frozen=True, eq=False)
class Revise:
    run_id: int
    as_of: float
    number: int  # rises with each revision that is tried
    revision: Revision


@dataclass(frozen=True)
class Stop:
    run_id: int
    code: int
    message: str


@dataclass(frozen=True)
class Release:
    run_id: int
    hold: int


Command = Greet | Pause | Start | Revise | Stop | Release


@dataclass(frozen=True)
class ArmState:
    frame: str
    limits: Limits
    longest_silence: float  # s without a status, after which a run moves no more
    uptime: float  # s
    running: bool
    start: Floats = ()  # where a motion would start; empty if there is no usable pose
    start_is_setpoint: bool = False
    measured: Floats = ()  # with a start, the arm's pose
    in_root: bool = False  # the controller counts from the URDF's root, whatever the frame is
    commands_joints: bool = False
    joints: Mapping[str, float] = field(default_factory=dict)  # if so, where they would start


@dataclass(frozen=True)
class Reply:
    time: float = 0.0  # s on the merger's steady clock
    speed: Speed | None = None  # None until it has been told one
    code: int = 0  # why the command failed, or why no run could start now
    message: str = ""
    arm: ArmState | None = None  # for Describe

    @property
    def fault(self) -> Fault | None:
        return Fault(Code(self.code), self.message) if self.code else None


@dataclass(frozen=True)
class Status(Reply):
    """Of the present run, or else the last. Its fault is set from when it begins to brake."""

    run_id: int = 0
    ended: bool = False
    elapsed: float = 0.0
    path_time: float = 0.0
    speed_scale: float = 0.0  # in effect
    errors: Floats = (0.0, 0.0)  # m and rad from the arm to where it should be
    setpoint: Floats = ()
    holding: int = -1  # the hold at which the arm has settled
    following: Floats = ()  # once it has ended: the two lags, and the RMS and largest errors
    forces: Floats = ()  # likewise, if it felt for any: the mean while it pressed, and the peak

    @property
    def paused(self) -> bool:
        return self.speed is not None and self.speed.scale == 0
