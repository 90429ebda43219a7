"""The force channel of a program: what the merger does by touch, in path times."""

from dataclasses import dataclass

import numpy as np

from ..faults import Code, Fault
from ..geometry.pose import Floats
from ..geometry.quaternion import Array, norm, rotate
from .plan import Plan, Pressing

# What the merger does at a gate, which is a hold that it releases by itself.
MEET, ARRIVE, LEAVE = "meet", "arrive", "leave"
SURFACE_RADIUS = 0.03  # m round the place where contact is due, in which it may come early

_ALIKE = 0.9  # the cosine between two forces, of which one may turn into the other


@dataclass(frozen=True, eq=False)
class Press:
    label: str  # of its step, for messages
    watched_from: float  # when the last approach to it begins
    start: float
    end: float
    entry: Floats  # the position at its start
    forces: Array  # (n, 3) N that the tool applies, at even times from start to end
    advances: bool  # it goes the way that it presses, so contact may begin anywhere
    reach: float  # m within which a touch has to meet its force; 0 for a press


@dataclass(frozen=True)
class Gate:
    kind: str
    hold: int  # its number among the program's holds
    label: str
    press: int = -1  # its number, if the step presses
    tolerance: float = 0.0  # m
    search: float = 0.0  # m
    relative: bool = False  # the goal counts from the surface that was found before

    def missed(self, gap: float, more: str = "") -> Fault:
        return Fault(
            Code.GOAL_NOT_REACHED,
            f"the tool stayed {1000 * gap:.1f} mm from the end of {self.label}{more}; the "
            f"tolerance is {1000 * self.tolerance:g} mm",
        )


@dataclass(frozen=True, eq=False)
class ContactChannel:
    presses: tuple[Press, ...]
    gates: tuple[Gate, ...]
    fades: Array  # (n, 2) the times in which the path gets back from a found surface to the plan
    max_force: float  # N; 0 is none


def with_contact(plan: Plan, opening: bool) -> tuple[tuple[float, ...], ContactChannel | None]:
    """All holds of the program, gates included, and the channel if the plan needs one."""
    if not (plan.presses or plan.tolerances or plan.max_force):
        return (0.0,) * opening + plan.holds, None
    presses = tuple(_press(plan, each) for each in plan.presses)
    numbers = {each.step: number for number, each in enumerate(plan.presses)}
    grips, waits = ({each.step for each in work} for work in (plan.events, plan.waits))
    relative = (plan.standing | plan.relative) - plan.given_goals
    holds, gates, fades, shifted = [0.0] * opening, list[Gate](), [], False

    def gate(kind: str, time: float, step: int) -> None:
        press = numbers.get(step, -1)
        search = plan.presses[press].search if press >= 0 else 0.0
        asked = plan.tolerances.get(step, 0.0), search, step in relative
        gates.append(Gate(kind, len(holds), plan.describe(step), press, *asked))
        holds.append(time)

    for step in range(len(plan.names)):
        start, end = plan.span(step)
        press = presses[numbers[step]] if step in numbers else None
        if press:
            gate(MEET, end if press.advances else start, step)
            shifted = True
        elif shifted and step not in relative:
            fades.append(_later_half(plan, start, end))
            shifted = False
        if press or step in plan.tolerances:
            gate(ARRIVE, end, step)
        holds += [end] * (step in waits)
        after = presses[numbers[step + 1]] if step + 1 in numbers else None
        if press and (step in grips or not (after and _alike(press.forces[-1], after.forces[0]))):
            gate(LEAVE, end, step)
        holds += [end] * (step in grips)
    channel = ContactChannel(presses, tuple(gates), np.reshape(fades, (-1, 2)), plan.max_force)
    return tuple(holds), channel


def _press(plan: Plan, asked: Pressing) -> Press:
    start, end = plan.span(asked.step)
    poses = plan.path.poses(np.linspace(start, end, len(asked.forces)))
    forces, entry = rotate(poses[:, 3:], asked.forces), poses[0, :3]
    watched = start
    if not asked.reach and all(event.step != asked.step - 1 for event in plan.events):
        times = np.linspace(plan.span(asked.step - 1)[0] if asked.step else 0.0, start, 100)
        way, direction = plan.path.poses(times)[:, :3] - entry, forces[0] / norm(forces[0])
        depths = way @ direction
        far = np.maximum(-depths, norm(way - depths[:, None] * direction) - SURFACE_RADIUS)
        watched = float(times[far >= far.max() - 1e-9][-1])
    label, place = plan.describe(asked.step), tuple(entry.tolist())
    return Press(label, watched, start, end, place, forces, asked.advances, asked.reach)


def _later_half(plan: Plan, start: float, end: float) -> tuple[float, float]:
    """Of a step's way, so that the tool is clear of the surface or the hole by then."""
    times = np.linspace(start, end, 100)
    way = np.cumsum(norm(plan.path.derivative(times, 1)[:, :3]) + 1e-6)
    half = float(np.interp(way[-1] / 2, way, times))
    return min(half, end - (end - start) / 4), end


def _alike(a: Array, b: Array) -> bool:
    return bool(a @ b > _ALIKE * norm(a) * norm(b))
