"""Plans and limits, as they go between the sequencer and the merger."""

import numpy as np

from ....geometry.path import Path
from ....msg import Peaks
from ....planning.plan import Plan
from ....planning.program import Program, program_of
from ....srv import InternalCommand
from ....world.limits import UNITS, Limits
from .conversions import floats, peaks_from_msg


def command_from_plan(plan: Plan, opening: bool) -> InternalCommand.Request:
    program = program_of(plan, opening)
    return InternalCommand.Request(
        via_times=floats(plan.via_times),
        stiffness=floats(plan.stiffness),
        breaks=floats(plan.path.breaks),
        coefficients=floats(plan.path.coefficients),
        peaks=Peaks(**program.peaks),
        demands=floats(program.demands),
        holds=list(program.holds),
    )


def plan_from_command(command: InternalCommand.Request) -> Program:
    return Program(
        peaks=peaks_from_msg(command.peaks),
        demands=np.reshape(command.demands, (-1, 9)),
        via_times=np.asarray(command.via_times),
        stiffness=np.asarray(command.stiffness),
        path=Path(np.asarray(command.breaks), np.reshape(command.coefficients, (-1, 6, 7))),
        holds=tuple(command.holds),
    )


def write_limits(limits: Limits, reply: InternalCommand.Response) -> None:
    reply.limits = Peaks(**{name: getattr(limits, name) for name in UNITS})
    reply.workspace = [*limits.workspace_min, *limits.workspace_max]


def limits_from_reply(reply: InternalCommand.Response) -> Limits:
    low, high = tuple(reply.workspace[:3]), tuple(reply.workspace[3:])
    return Limits(workspace_min=low, workspace_max=high, **peaks_from_msg(reply.limits))
