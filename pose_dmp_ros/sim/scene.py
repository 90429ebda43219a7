"""The one description of a scene, from which both simulators' models are written."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_within
from ..geometry.quaternion import Array, conjugate, norm
from .arm.kinds import ARMS, MAX_PAYLOAD, STIFF, ArmKind
from .arm.model import posture_for
from .arm.panda import JOINT_NAMES, TCP
from .layout import Moves, moved_objects
from .shapes import Box, Frame, Vessel, frame, rotate

__all__ = ["JOINT_NAMES", "SUGAR_DEMONSTRATION", "SUGAR_NAMES", "empty_scene", "sugar_scene"]

SUGAR_DEMONSTRATION = Path(__file__).with_name("sugar.csv")
SUGAR_NAMES = ("scoop", "pour", "retreat")

TIME_STEP = 0.001  # s
FRICTION = 0.3
GRAIN_COUNT = 32
GRAIN_RADIUS = 0.0045  # m
GRAIN_MASS = 1590 * 4 / 3 * math.pi * GRAIN_RADIUS**3  # kg, at the density of sugar
GRAIN_INERTIA = 0.4 * GRAIN_MASS * GRAIN_RADIUS**2
GRAIN_SPIN_DECAY = 50.0  # 1/s; rolling resistance, without which a sphere never stops

BLOCK_MASS = 0.05  # kg
FINGER_FRICTION = 0.8  # rubber

ARM_COLOUR = (0.85, 0.86, 0.88, 1.0)
FINGER_COLOUR = (0.2, 0.2, 0.22, 1.0)
GRAIN_COLOUR = (1.0, 1.0, 1.0, 1.0)
BLOCK_COLOUR = (0.9, 0.55, 0.1, 1.0)
TABLE_COLOUR = (0.5, 0.35, 0.23, 1.0)
SKY_COLOUR = (0.2, 0.23, 0.28, 1.0)

BOWL_FLOOR = (0.5, -0.04, 0.004)
BOWL_CURVE = 0.052  # m; the bowl is part of a sphere of this radius
CUP_FLOOR = (0.5, 0.14, 0.004)
SUGAR_OBJECTS = {"bowl": frame(BOWL_FLOOR), "cup": frame(CUP_FLOOR)}
HAND_IN_SPOON = frame(rpy=(math.pi, -math.radians(45), 0)).orientation  # the spoon's tip is at +x


@dataclass(frozen=True)
class Camera:
    target: tuple[float, float, float]
    distance: float
    azimuth: float  # degrees about z of the direction it looks in
    elevation: float  # degrees; below zero it looks down
    field_of_view: float = 40.0  # degrees from top to bottom


@dataclass(frozen=True)
class SugarSet:
    bowl: Vessel
    cup: Vessel
    spoon: Vessel  # in the last link's frame, like its handle
    handle: Box


@dataclass(frozen=True)
class PickPlaceSet:
    """With this set, the fingers move."""

    block: Box | None  # at the start
    tray: Vessel


@dataclass(frozen=True, eq=False)
class Scene:
    start_pose: Array  # (7,) of the tool
    posture: Array  # (7,) joint positions at the start
    tool: Frame  # the controlled frame, in the last link's
    camera: Camera
    sugar: SugarSet | None = None
    grains: Array = field(default_factory=lambda: np.zeros((0, 3)))  # centres at the start
    pick_place: PickPlaceSet | None = None
    arm: ArmKind = STIFF
    payload: float = 0.0  # kg between the fingertips, which the controller does not know

    @property
    def vessels(self) -> dict[str, Vessel]:
        """What is fixed to the table. Without any, there is no table either."""
        if self.sugar:
            return {"bowl": self.sugar.bowl, "cup": self.sugar.cup}
        return {"tray": self.pick_place.tray} if self.pick_place else {}

    def without_block(self) -> "Scene":
        if self.pick_place is None:
            raise PoseDmpError("there is no block to leave out; only the pick_place task has one")
        return replace(self, pick_place=replace(self.pick_place, block=None))

    def with_arm(self, name: str, payload: float = 0.0) -> "Scene":
        if name not in ARMS:
            raise PoseDmpError(f"unknown arm {name!r}; choose from {', '.join(ARMS)}")
        require_within("payload", payload, 0.0, MAX_PAYLOAD)
        return replace(self, arm=ARMS[name], payload=payload)


def empty_scene(start_pose: ArrayLike) -> Scene:
    """The arm alone, with the point between its fingertips at a pose."""
    pose = np.array(start_pose, dtype=float)
    if pose.shape != (7,) or not np.isfinite(pose).all() or abs(norm(pose[3:]) - 1) > 0.1:
        raise PoseDmpError(
            f"the start pose is {pose.tolist()}; it must be x y z and a unit quaternion qx qy qz qw"
        )
    pose[3:] /= norm(pose[3:])
    return Scene(pose, posture_for(pose, TCP), TCP, Camera((0.25, 0.0, 0.4), 1.9, 150.0, -20.0))


def sugar_scene(cup_offset: Sequence[float] = (0.0, 0.0), moves: Moves | None = None) -> Scene:
    """A bowl of sugar and a cup on a table. The tool is the spoon's bowl, with the hand's axes."""
    if len(cup_offset) != 2 or not np.isfinite(cup_offset).all():
        raise PoseDmpError(f"the cup offset is {cup_offset}; it must be x and y in metres")
    objects = moved_objects(SUGAR_OBJECTS, moves or {})
    arc = np.radians([11, 33, 55, 80])
    curve = zip(BOWL_CURVE * np.sin(arc), BOWL_CURVE * (np.cos(arc[0]) - np.cos(arc)), strict=True)
    bowl = Vessel(objects["bowl"], tuple(curve), 0.004, 12, (0.15, 0.35, 0.7, 1.0))
    cup_at = frame((*cup_offset, 0.0)) @ objects["cup"]
    cup = Vessel(cup_at, ((0.036, 0.0), (0.042, 0.055)), 0.004, 12, (0.2, 0.65, 0.5, 0.4))
    apart, least = norm(cup_at.position - bowl.frame.position), bowl.radius + cup.radius + 0.01
    if apart < least:
        raise PoseDmpError(
            f"that puts the cup into the bowl: their middles would be {apart:.3f} m apart, "
            f"and need {least:.3f} m"
        )

    level = Frame(orientation=conjugate(HAND_IN_SPOON))
    heel, grip = np.array([-0.026, 0.0, 0.005]), 0.09  # where the handle starts, and its length
    tool = TCP @ frame((0, 0, grip) - rotate(level.orientation, heel))
    dish = ((0.013, 0.0), (0.025, 0.009))
    spoon = Vessel(tool @ level @ frame((0, 0, -0.004)), dish, 0.001, 8, (0.8, 0.65, 0.25, 1.0))
    handle = Box(TCP @ frame((0, 0, grip / 2)), (0.003, 0.009, grip))

    start = first_pose(SUGAR_DEMONSTRATION)
    # The camera keeps both in view.
    x, y, _ = (bowl.frame.position + cup_at.position) / 2
    camera = Camera((x, y - 0.015, 0.075), max(0.42, 0.06 + 2 * float(apart)), 200.0, -38.0)
    sugar = SugarSet(bowl, cup, spoon, handle)
    return Scene(start, posture_for(start, tool), tool, camera, sugar, _heap(bowl))


def first_pose(demonstration: Path) -> Array:
    pose = np.loadtxt(demonstration, delimiter=",", skiprows=1, max_rows=1)[1:8]
    pose[3:] /= norm(pose[3:])
    return pose


def _heap(bowl: Vessel) -> Array:
    """The lowest places of a loose lattice in the bowl. The grains fall and settle from there."""
    steps = np.arange(-4, 5) * 2.1 * GRAIN_RADIUS
    places = np.stack(np.meshgrid(steps, steps, steps + steps[-1] + 1.2 * GRAIN_RADIUS), axis=-1)
    places = places.reshape(-1, 3)
    places += np.random.default_rng(0).uniform(-0.04, 0.04, places.shape) * GRAIN_RADIUS
    places = bowl.frame.position + rotate(bowl.frame.orientation, places)
    places = places[bowl.contains(places, margin=-0.8 * GRAIN_RADIUS)]
    return places[np.argsort(places[:, 2])[:GRAIN_COUNT]]
