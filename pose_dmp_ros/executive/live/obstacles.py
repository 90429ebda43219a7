"""What an obstacle that comes during a motion does to the plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from ...faults import Code, Fault
from ...planning.checks.checking import judge
from ...planning.checks.collision.checks import describe_hits, scene_of
from ...planning.checks.touches import check_touches
from ...planning.plan import Plan
from ...planning.rollout.measuring import measure
from ...tasks.obstacles import Obstacle
from ...world.bodies import Body
from ..commands import Locate, Survey
from ..port import Interrupt, Port, go_on

_LEAST_TO_BRAKE = 0.5  # s of the path


class Danger(NamedTuple):
    time: float  # at which the path first comes too near
    deadline: float  # a motion that brakes here stops short of it
    message: str

    def too_late(self) -> Fault:
        return Fault(Code.COLLISION, f"{self.message}; there was no time left to go round it")


async def located(
    port: Port,
    obstacles: Mapping[str, Obstacle],
    frame: str,
    warnings: list[str],
    interrupt: Interrupt = go_on,
) -> dict[str, Body]:
    poses = {name: each.where.pose for name, each in obstacles.items()}
    if on_tf := {n: at for n, (_, at) in obstacles.items() if at.frame or at.stamp}:
        poses |= await port.call(Locate(on_tf, frame), interrupt, warnings)
    return {name: obstacles[name].body(name, at) for name, at in poses.items() if at is not None}


async def among(port: Port, plan: Plan, obstacles: Mapping[str, Body], frame: str) -> Plan:
    """A plan that was made without any body does not have the arm's shapes yet."""
    world, joints = replace(plan.world, obstacles=obstacles), plan.joints
    if world.arm and joints and world.arm.hulls is None:
        survey = await port.call(Survey(frame, measured=False, shaped=True))
        world = replace(world, arm=world.arm.with_hulls(survey.arm.hulls))
        joints = replace(joints, arm=world.arm)  # type: ignore[arg-type]
    return replace(plan, world=world, joints=joints)


def danger_ahead(plan: Plan, time: float) -> Danger | None:
    if not plan.world.has_bodies:
        return None
    plan = replace(plan, reached=time)
    if not (hits := next(scene_of(plan, warn=True).hits(), None)):
        touches = any(press.reach for press in plan.presses)
        if touches and (
            violation := check_touches(replace(plan, rollout=measure(plan)), plan.world)
        ):
            raise violation.error()
        return None
    limits, first = plan.world.planning_limits, min(gap.time for gap in hits)
    speeds, accelerations, _ = limits.bounds
    braking = max(_LEAST_TO_BRAKE, *(2 * v / a for v, a in zip(speeds, accelerations, strict=True)))
    return Danger(first, first - braking, describe_hits(plan, hits))


def ahead_of(danger: Danger, plan: Plan, time: float) -> Plan:
    """The change that changes nothing, after which the plan is bent clear like after any other."""
    if time >= danger.time:
        raise danger.too_late()
    return judge(replace(plan, reached=time), time)[0]
