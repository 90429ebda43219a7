"""Check the arm where a touch may take it. In the plan's own path, a touch stands still."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...faults import Code
from ...geometry.quaternion import Array, normalize
from ...world.world import World
from ..contact_channel import ContactChannel, with_contact
from ..plan import Plan
from ..rollout.measuring import measure
from .check import Violation
from .collision.checks import describe_hits
from .collision.parts import Role
from .collision.scene import Scene
from .collision.stands import Stand
from .collision.sweep import Gap
from .reach import check_reach, followed_joints

_ADVICE = "; that is if the touch goes its whole distance, so shorten it"


def check_touches(plan: Plan, world: World) -> Violation | None:
    """With each touch at its whole distance, and what follows counted from there."""
    if not (any(press.reach for press in plan.presses) and (world.arm or world.has_bodies)):
        return None
    channel = with_contact(plan, False)[1]
    assert channel and plan.rollout
    first, last = max(plan.rollout.times[0], plan.reached), plan.rollout.times[-1]
    spans = [(start, end) for start, end in _spans(channel) if start <= last and first <= end]
    if not spans:
        return None
    farthest = _farthest(plan, channel)
    if violation := check_reach(farthest, world):
        return violation._replace(message=violation.message + _ADVICE)
    if plan.blind or not world.has_bodies:
        return None
    gaps = [gap for some in Scene(farthest).hits() for gap in some]
    for start, end in spans:
        found = _hits([gap for gap in gaps if start <= gap.time <= end])
        if hits := [gap for gap in found if gap.time >= plan.reached]:
            return Violation(Code.COLLISION, describe_hits(farthest, hits) + _ADVICE)
    return None


def _spans(channel: ContactChannel) -> Iterator[tuple[float, float]]:
    """From a touch until the path is back on the plan."""
    ends = np.append(channel.fades[:, 1], np.inf)
    starts: dict[float, float] = {}
    for press in channel.presses:
        if press.reach:
            starts.setdefault(float(ends[ends.searchsorted(press.end)]), press.start)
    return ((start, end) for end, start in starts.items())


def _shifts(channel: ContactChannel, times: Array) -> Array:
    shifts, fades = np.zeros((len(times), 3)), channel.fades
    for press in channel.presses:
        if press.reach:
            share = np.interp(times, [press.start, press.end], [0, 1])
            if len(later := fades[fades[:, 1] > press.end]):
                left = np.interp(times, later[0], [1, 0])
                share *= left**3 * (10 + left * (6 * left - 15))
            shifts += np.outer(share, press.reach * normalize(press.forces[0]))
    return shifts


def _farthest(plan: Plan, channel: ContactChannel) -> Plan:
    """Without its presses, so that it shows where the tool meets a body."""
    rollout = plan.rollout if plan.rollout and not plan.reached else measure(plan)
    poses = rollout.poses.copy()
    poses[:, :3] += _shifts(channel, rollout.times)
    world = replace(plan.world, joints=plan.joints.joints[0]) if plan.joints else plan.world
    rollout = replace(rollout, poses=poses)
    plan = replace(plan, world=world, rollout=rollout, joints=None, presses=(), reached=0.0)
    return replace(plan, joints=followed_joints(plan))


def _hits(gaps: list[Gap]) -> Iterator[Gap]:
    """A body that the tool has met either stops the touch or is not there, so it is no danger."""
    met: set[Stand] = set()
    for gap in sorted(gaps, key=lambda gap: gap.time):
        touching = gap.distance.metres <= 0 or gap.through
        if not isinstance(gap.other, Stand):
            yield gap
        elif gap.part.role in (Role.TOOL, Role.LOAD):
            met |= {gap.other} if touching else set()
        elif gap.other not in met and (touching or gap.part.role is Role.LINK):
            yield gap
