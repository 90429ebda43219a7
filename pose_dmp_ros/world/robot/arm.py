"""An arm: the joints of a URDF between the frame of the poses and the tip."""

import copy
import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry import quaternion
from ...geometry.quaternion import Array
from ..limits import Limits
from .joint_limits import JointLimit, NearStops, commanded_limits
from .kinematics import Kinematics
from .linkage import Linkage
from .urdf import MOVING, Joint, Tree, tree_from_urdf

Hulls = Mapping[str, tuple[Array, ...]]  # by link, the corners of each shape's convex hull


class Arm:
    """Joint values are in rad or m, in the order of `joint_names`. Poses are in the link `base`."""

    hulls: Hulls | None = None  # read only where collisions are checked
    commanded: bool = False  # it is sent its joints, and does not find them under a spring

    def __init__(self, tree: Tree, tip: str, base: str = "") -> None:
        self.tree, self.tip = tree, tip.lstrip("/")
        self.base = base.lstrip("/") or tree.root_of(self.tip)
        self.to_base, self.to_tip = _chains(tree, self.base, self.tip)
        moving = [joint for joint in self.to_tip if joint.kind != "fixed"]
        leaders, multipliers, offsets = zip(*map(tree.leader_of, moving), strict=True)
        free = list(dict.fromkeys(leaders))
        self.joint_names = tuple(joint.name for joint in free)
        self.turns = np.array([joint.kind != "prismatic" for joint in free])
        self.lower, self.upper, self.max_speeds = np.array(
            [(joint.lower, joint.upper, joint.max_speed) for joint in free]
        ).T
        self.middle = np.array([_middle(joint) for joint in free])
        from_first_joint = self.to_tip[self.to_tip.index(moving[0]) + 1 :]
        length = sum(math.hypot(*joint.xyz) for joint in from_first_joint)
        self.lever = max(length / 3, 0.1)  # the metres that weigh as much as a radian
        self._offsets = np.array(offsets)
        self._coupling = np.zeros((len(moving), len(free)))
        for row, joint in enumerate(moving):
            column = free.index(leaders[row])
            self._coupling[row, column] = multipliers[row]
            if joint.mimics and multipliers[row]:
                self._share_limits(column, joint, multipliers[row], offsets[row])
        # `lower` and `upper` are the stops. A motion keeps to `lowest` and `highest`.
        self.limits = tuple(self._limit_of(index, joint) for index, joint in enumerate(free))
        self.lowest, self.highest = np.array([(each.lower, each.upper) for each in self.limits]).T
        self.kinematics()  # so that a missing Pinocchio shows now

    def kinematics(self) -> Kinematics:
        return Kinematics(self.to_base, self.to_tip, self._coupling, self._offsets)

    @cached_property
    def linkage(self) -> Linkage:
        return Linkage(self.to_base, self.to_tip, self._coupling, self._offsets)

    def with_hulls(self, hulls: Hulls | None) -> "Arm":
        shaped = copy.copy(self)
        shaped.hulls = hulls
        return shaped

    def commanded_within(self, limits: Limits) -> "Arm":
        arm = copy.copy(self)
        arm.commanded, arm.limits = True, commanded_limits(self.limits, limits)
        arm.max_speeds = arm.bounds[0]
        return arm

    @property
    def bounds(self) -> Array:
        """Rows: speed, acceleration, jerk. Columns: the joints."""
        return np.transpose([limit.bounds for limit in self.limits])

    def fingers(self) -> list[Joint]:
        """The two sliding joints of a parallel gripper on the last link, or none."""
        last = [joint for joint in self.to_tip if joint.kind != "fixed"][-1]
        beyond = []
        for child, joint in self.tree.joints.items():
            if joint.kind != "fixed" and joint is not last:
                moving = [each for each in self.tree.joints_to(child) if each.kind != "fixed"]
                beyond += [joint] * (last in moving)
        return beyond if [joint.kind for joint in beyond] == ["prismatic"] * 2 else []

    @property
    def largest_readings(self) -> Array:
        """A larger one is in other units. Some drivers count from another turn than the URDF."""
        ends = np.maximum(np.abs(self.lower), np.abs(self.upper))
        return np.where(self.turns, np.maximum(ends, math.tau) + 0.5, 2 * ends + 0.1)

    def unit(self, joint: int) -> str:
        return "rad" if self.turns[joint] else "m"

    def tool_poses(self, joints: ArrayLike) -> Array:
        """(..., 7) for (..., joints). A row that is not finite gives a pose of NaN."""
        values = np.asarray(joints, dtype=float)
        if values.shape[-1:] != (len(self.joint_names),):
            raise PoseDmpError(
                f"the joint values have the shape {values.shape}; each row needs one value for "
                f"each of {', '.join(self.joint_names)}"
            )
        rows, kinematics = values.reshape(-1, values.shape[-1]), self.kinematics()
        finite = np.isfinite(rows).all(axis=1)
        poses = np.full((len(rows), 7), np.nan)
        if finite.any():
            poses[finite] = [kinematics.pose(row) for row in rows[finite]]
            poses[finite, 3:] = quaternion.continuous(poses[finite, 3:])
        return poses.reshape(*values.shape[:-1], 7)

    def in_frame(self, frame: str) -> "Arm":
        """This arm for poses in `frame`. If that is no link, it warns and keeps its base."""
        frame = frame.lstrip("/")
        if frame in ("", self.base):
            return self
        if frame in self.tree.links:
            return Arm(self.tree, self.tip, frame).with_hulls(self.hulls)
        warnings.warn(
            f"the frame {frame!r} is no link of the URDF; it is taken to be {self.base!r}",
            PoseDmpWarning,
            stacklevel=2,
        )
        return self

    def slowing(self, near_stops: NearStops) -> "Arm":
        """This arm with lower speed limits near its stops."""
        names, slowdowns = self.joint_names, near_stops.slowdowns
        if not slowdowns:
            return self
        if len(slowdowns) != len(names):
            raise PoseDmpError(
                f"arm.near_stops has values for {len(slowdowns)} joints, but the arm has "
                f"{len(names)}: {', '.join(names)}"
            )
        by_name = dict(zip(names, slowdowns, strict=True))
        joints = {
            child: replace(joint, slowdown=by_name.get(joint.name))
            for child, joint in self.tree.joints.items()
        }
        return Arm(replace(self.tree, joints=joints), self.tip, self.base).with_hulls(self.hulls)

    def _limit_of(self, index: int, joint: Joint) -> JointLimit:
        ranges = [(float(self.lower[index]), float(self.upper[index]))]
        if joint.kind != "continuous":
            ranges.append(joint.soft_limits)
        if joint.slowdown:
            ranges.append((joint.slowdown.lower, joint.slowdown.upper))
        lower, upper = max(low for low, _ in ranges), min(high for _, high in ranges)
        if not lower < upper:
            raise PoseDmpError(f"the limits of joint {joint.name!r} leave it no range: {ranges}")
        scale, speed = 1.0 if self.turns[index] else self.lever, float(self.max_speeds[index])
        rates = speed, joint.slowdown, joint.max_acceleration, joint.max_jerk
        return JointLimit(joint.name, self.unit(index), scale, lower, upper, *rates)

    def _share_limits(self, leader: int, mimic: Joint, multiplier: float, offset: float) -> None:
        low, high = sorted((end - offset) / multiplier for end in (mimic.lower, mimic.upper))
        low, high = max(low, self.lower[leader]), min(high, self.upper[leader])
        if low < high:  # many files copy the leader's range to a joint that runs the other way
            self.lower[leader], self.upper[leader] = low, high
        self.max_speeds[leader] = min(self.max_speeds[leader], mimic.max_speed / abs(multiplier))


def arm_from_urdf(text: str | bytes, tip: str, base: str = "") -> Arm:
    """`tip` is the link that the controller moves. `base` is by default the URDF's root."""
    return Arm(tree_from_urdf(text), tip, base)


def _middle(joint: Joint) -> float:
    return 0.0 if joint.kind == "continuous" else (joint.lower + joint.upper) / 2


def _chains(tree: Tree, base: str, tip: str) -> tuple[list[Joint], list[Joint]]:
    """The joints to the base and to the tip, from the last link that both hang on."""
    if tree.root_of(tip) != tree.root_of(base):
        raise PoseDmpError(f"no joints of the URDF connect {base!r} and {tip!r}")
    to_base, to_tip = tree.joints_to(base), tree.joints_to(tip)
    shared = sum(a is b for a, b in zip(to_base, to_tip, strict=False))
    to_base, to_tip = to_base[shared:], to_tip[shared:]
    for joint in to_base:
        if joint.kind != "fixed":
            raise PoseDmpError(
                f"the frame {base!r} moves with joint {joint.name!r}; poses must be in a frame "
                f"that is fixed to the base of the arm that carries {tip!r}"
            )
    moving = [joint for joint in to_tip if joint.kind != "fixed"]
    if not moving:
        raise PoseDmpError(f"no joint moves {tip!r} in {base!r}; the tip is the arm's tool link")
    for joint in moving:
        if joint.kind not in MOVING:
            raise PoseDmpError(
                f"joint {joint.name!r}, between {base!r} and {tip!r}, is {joint.kind}; "
                f"an arm's joints are fixed, {', '.join(MOVING)}"
            )
        if not any(joint.axis):
            raise PoseDmpError(f"joint {joint.name!r} has an axis of length 0")
        if joint.mimics is None and not joint.lower < joint.upper:
            raise PoseDmpError(
                f"joint {joint.name!r} has no range: its limits are {joint.lower:g} "
                f"to {joint.upper:g}"
            )
    return to_base, to_tip
