"""A URDF as a chain of rigid links. Where the URDF lacks something, it says so and makes do."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...files.shapes.links import read_links
from ...geometry import quaternion
from ...geometry.pose import IDENTITY, compose, inverse, pose_from_rpy
from ...geometry.quaternion import Array
from ...world.bodies import Body, volume_of
from ...world.cell import OFFSET_TIP, Robot
from ...world.robot.urdf import Joint
from ...world.shapes import NO_INERTIA, Inertia, Shape
from .hand import FINGER_FRICTION

MAX_JOINTS = 10
LIGHTEST_HAND = 0.8  # kg; Gazebo takes the mass of the fingers' drives from it

_DENSITY = 1500.0  # kg/m^3, about that of the Panda's and the UR5's links
_FINGER_COLOUR = (0.2, 0.2, 0.22, 1.0)


@dataclass(frozen=True, eq=False)
class Link:
    """With all that is fixed to it, since a fixed joint is soft in an iterative solver."""

    joint: Joint | None  # none for the base
    origin: Array  # in the link before, with the joint at 0
    axis: Array
    bodies: tuple[Body, ...]  # each named as a report names it
    inertia: Inertia

    def pose_at(self, position: float) -> Array:
        way = self.axis * position
        slides = self.joint is not None and self.joint.kind == "prismatic"
        moved = pose_from_rpy(way) if slides else np.append(np.zeros(3), quaternion.exp(way))
        return compose(self.origin, moved)


@dataclass(frozen=True, eq=False)
class Chain:
    links: tuple[Link, ...]  # the base, and one for each joint
    fingers: tuple[Link, ...]  # on the last link, which has their mass; closed at 0, or none
    tip: Array  # in the last link's frame
    grip: Array  # the same without the cell's offset

    @property
    def max_width(self) -> float:
        return sum(finger.joint.upper for finger in self.fingers if finger.joint)

    def poses_at(self, joints: Sequence[float] | Array) -> list[Array]:
        poses = [self.links[0].origin]
        for link, position in zip(self.links[1:], joints, strict=True):
            poses.append(compose(poses[-1], link.pose_at(position)))
        return poses

    def loaded(self, load: Inertia) -> "Chain":
        """With a mass more, given in the grip's frame."""
        last = replace(self.links[-1], inertia=self.links[-1].inertia + load.placed(self.grip))
        return replace(self, links=(*self.links[:-1], last))

    def masks(self) -> list[int]:
        """Two links collide if they share a bit: the wrist's three with the lower ones.

        Neighbours overlap at their joints, and the joints' limits keep the others apart.
        """
        count = len(self.links)
        pairs = [(i, j) for i in range(4) for j in range(max(i + 3, count - 3), count)]
        masks = [sum(1 << n for n, pair in enumerate(pairs) if i in pair) for i in range(count)]
        spare = iter(range(len(pairs), 16))
        own = [mask if mask & ~masks[0] else mask | 1 << next(spare) for mask in masks[1:]]
        return [masks[0] or 1 << 15, *own]


@lru_cache(maxsize=4)
def chain_of(robot: Robot, tool: tuple[Body, ...]) -> Chain:
    arm, tree = robot.arm, robot.arm.tree
    moving = [joint for joint in arm.to_tip if joint.kind != "fixed"]
    if len(moving) > MAX_JOINTS:
        raise PoseDmpError(f"the arm has {len(moving)} joints; at most {MAX_JOINTS} are simulated")
    for joint in moving:
        if joint.mimics:
            raise PoseDmpError(f"joint {joint.name!r} mimics another, which cannot be simulated")

    # Each link of the URDF belongs to the last driven joint before it, or to the base.
    driven, root = [*moving, *robot.fingers], tree.root_of(arm.tip)
    places: dict[str, tuple[int, Array]] = {}
    origins = {0: IDENTITY}
    for name in (name for name in tree.links if tree.root_of(name) == root):
        number, at = 0, IDENTITY
        for joint in tree.joints_to(name):
            at = compose(at, pose_from_rpy(joint.xyz, joint.rpy))
            if joint in driven:
                number = driven.index(joint) + 1
                origins[number], at = at, IDENTITY
        places[name] = number, at
    origins[0] = inverse(places[arm.base][1])

    links, found = [], read_links(robot, places)
    for number, joint_or_none in enumerate([None, *driven]):
        own = [found[name].placed(at) for name, (n, at) in places.items() if n == number]
        axis = np.array(joint_or_none.axis if joint_or_none else (0.0, 0.0, 1.0))
        shapes = tuple(shape.placed(body.pose) for body in own for shape in body.shapes)
        inertia = sum((body.inertia.placed(body.pose) for body in own), NO_INERTIA)
        bodies = (Body("arm", shapes),)
        links.append(
            Link(joint_or_none, origins[number], axis / math.hypot(*axis), bodies, inertia)
        )
    count, tip = len(moving) + 1, places[arm.tip][1]
    grip = places[tree.joints[arm.tip].parent][1] if arm.tip == OFFSET_TIP else tip
    chain = Chain(_made_whole(links[:count], tip, arm.lever), _fingers(links[count:]), tip, grip)
    return _with_tool(chain, tool)


def _made_whole(links: list[Link], tip: Array, lever: float) -> tuple[Link, ...]:
    lacks: dict[str, list[str]] = {}
    bare = not any(link.bodies[0].shapes for link in links[1:])
    for i, link in enumerate(links):
        if link.joint is None:
            links[i] = replace(link, inertia=Inertia(1.0, np.zeros(3), np.eye(3)))
            continue
        rod = _rod(links[i + 1].origin[:3] if i + 1 < len(links) else tip[:3], lever / 10)
        shapes, inertia, problems = link.bodies[0].shapes, link.inertia, []
        if not shapes:
            problems.append(f"no shape, so {'a rod stands in' if bare else 'nothing collides'}")
            shapes = (rod,) * bare
        if inertia.mass < 1e-6:
            problems.append(f"no mass, so it is taken from the size at {_DENSITY:g} kg/m^3")
            inertia = volume_of(shapes or (rod,))
            inertia = inertia.with_mass(_DENSITY * inertia.mass)
        least, middle, most = np.linalg.eigvalsh(inertia.matrix)
        if least <= 1e-12 or least + middle < most * (1 + 1e-9):
            problems.append("no inertia that a body can have, so it is taken from the shape")
            estimate = volume_of(shapes or (rod,)).with_mass(inertia.mass)
            inertia = replace(inertia, matrix=estimate.matrix)
        if link.joint.max_effort == math.inf:
            problems.append("no effort limit, so its motor has none")
        for problem in problems:
            lacks.setdefault(problem, []).append(link.joint.name)
        links[i] = replace(link, bodies=(Body("arm", shapes),), inertia=inertia)
    for problem, names in lacks.items():
        message = f"in the URDF, what {', '.join(names)} {'moves' if len(names) == 1 else 'move'}"
        warnings.warn(f"{message} has {problem}", PoseDmpWarning, stacklevel=2)
    return tuple(links)


def _rod(end: Array, radius: float) -> Shape:
    length = math.hypot(*end)
    if length < 2 * radius:
        return Shape("sphere", (radius,), pose_from_rpy(end - radius * end / max(length, 1e-9)))
    aim = (0.0, math.acos(end[2] / length), math.atan2(end[1], end[0]))
    return Shape("cylinder", (radius, length), pose_from_rpy(end / 2, aim))


def _fingers(links: list[Link]) -> tuple[Link, ...]:
    fingers = []
    for link in links:
        assert link.joint is not None
        low, high, shapes = link.joint.lower, link.joint.upper, link.bodies[0].shapes
        if not shapes or (low == 0) == (high == 0):
            raise PoseDmpError(
                f"the finger on {link.joint.name!r} needs a shape, and a range that begins or ends "
                "at 0, where it is closed; `gripper: fixed` leaves it still"
            )
        body = Body("finger", shapes, friction=FINGER_FRICTION, colour=_FINGER_COLOUR)
        joint, sign = replace(link.joint, lower=0.0, upper=high - low), 1 if high else -1
        fingers.append(replace(link, joint=joint, axis=sign * link.axis, bodies=(body,)))
    return tuple(fingers)


def _with_tool(chain: Chain, tool: tuple[Body, ...]) -> Chain:
    last, bodies = chain.links[-1], [body.placed(chain.tip) for body in tool]
    inertia = sum((body.inertia.placed(body.pose) for body in bodies), last.inertia)
    inertia = sum((each.inertia.placed(each.origin) for each in chain.fingers), inertia)
    if chain.fingers and inertia.mass < LIGHTEST_HAND:
        inertia = inertia.with_mass(LIGHTEST_HAND)
    own = last.bodies[0] if tool or chain.fingers else replace(last.bodies[0], name="tool")
    last = replace(last, bodies=(own, *bodies), inertia=inertia)
    return replace(chain, links=(*chain.links[:-1], last))
