"""Refuse a plan that comes too near a body, and say where."""

import warnings
from collections.abc import Sequence

from ....errors import PoseDmpWarning
from ....faults import Code
from ....world.world import World
from ...plan import Plan
from ..check import Violation
from ..reach.causes import where
from .parts import Role
from .scene import Scene
from .stands import Stand
from .sweep import Gap


def check_collisions(plan: Plan, world: World) -> Violation | None:
    if plan.blind or not world.has_bodies:
        return None
    hits = next(scene_of(plan).hits(), None)
    return Violation(Code.COLLISION, describe_hits(plan, hits)) if hits else None


def scene_of(plan: Plan, warn: bool = False) -> Scene:
    """If the arm is not in it, a new plan says so."""
    scene = Scene(plan)
    if scene.joints is None and (warn or not plan.reached):
        arm, cell = plan.world.arm, plan.world.cell
        cause = "the arm's URDF has no shapes" if arm else "there is no URDF"
        if not arm and cell and cell.robot:
            cause = "the arm's joints cannot be foreseen"
        what = "the tool" if cell and cell.tool else "the tool's point"
        message = f"{cause}, so only {what} is checked for collisions, and not the arm"
        warnings.warn(message, PoseDmpWarning, stacklevel=2)
    return scene


def describe_hits(plan: Plan, hits: Sequence[Gap]) -> str:
    """The worst moment, with the first body that is met."""
    first = min(hits, key=lambda gap: (bool(gap.swung), gap.time))
    same = [g for g in hits if g.pair[1] == first.pair[1] and bool(g.swung) == bool(first.swung)]
    gap = max(same, key=lambda each: (round(each.lack, 4), -each.time))
    metres, part = gap.distance.metres, gap.part.name
    other = repr(gap.other.body.name) if isinstance(gap.other, Stand) else gap.other.name
    if gap.part.role is Role.LOAD:
        part = f"{part}, in the gripper,"
    if gap.through and gap.lack <= 0:
        what = f"passes through {other}"
    elif metres <= 0:
        what = f"goes {-metres:.3f} m into {other}"
    else:
        what = f"comes within {metres:.3f} m of {other}, and has to keep {gap.needed:.3f} m"
    swing = ", if the elbow swings as far as it may" * bool(gap.swung)
    return f"{where(plan, gap.time)}: {part} {what}{swing}"
