"""Plans and limits, as they go between the sequencer and the merger."""

import numpy as np

from ....geometry.path import Path
from ....msg import Peaks
from ....planning.plan import Plan
from ....planning.rollout.measuring import Figures
from ....srv import InternalCommand
from ....streaming.playback.headroom import demands_of
from ....world.limits import UNITS, Limits
from .conversions import floats, peaks_from_msg


def command_from_plan(plan: Plan, figures: Figures, opening: bool) -> InternalCommand.Request:
    """With `opening`, the run also holds before its first move."""
    return InternalCommand.Request(
        names=plan.names,
        goals=floats(plan.goals),
        via_times=floats(plan.via_times),
        stiffness=floats(plan.stiffness),
        breaks=floats(plan.path.breaks),
        coefficients=floats(plan.path.coefficients),
        peaks=Peaks(**figures.peaks),
        demands=floats(demands_of(figures)),
        holds=[0.0] * opening + list(plan.holds),
    )


def plan_from_command(command: InternalCommand.Request) -> Plan:
    return Plan(
        names=tuple(command.names),
        goals=np.reshape(command.goals, (-1, 7)),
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
