"""Seeded scenes: a task on an arm, and bodies near its path."""

import os
import warnings
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from cells import ARMS
from exact_gaps import FAR, ExactArm

from pose_dmp_ros import Limits, PoseDmpError, learn, merge, read_recording, segment
from pose_dmp_ros.files.cell import cell_from
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.sim.built_in import EXAMPLES, example_primitives
from pose_dmp_ros.sim.scene import PANDA, scene_of

TAKES = ("tud_simple/pickplace_1", "tud_simple/pickplace_2", "robottasks9/pouring_1")
TAKES += ("robottasks9/scoop_1", "robottasks9/openbox_1")
TIMINGS = ("fit", "careful", "fastest")
STEP = 0.01  # s between the poses that are judged
_AROUND, _CLEAR_OF_FIXED = 0.1, 0.03  # m
_LAYOUTS = 3  # of each built-in task


@dataclass(eq=False)
class Setting:
    name: str
    primitives: list[Primitive]
    data: dict[str, Any]  # as its cell file has it
    options: dict[str, Any]

    def __post_init__(self) -> None:
        cell = cell_from(self.data, Path())
        start = merge(self.primitives, **self.options).plan.path.poses(0.0)
        self.data["arm"]["joints"] = scene_of(cell, start).posture.tolist()
        self.arm, self.block = ExactArm(cell), cell.bodies.get("block")
        self.motion = self.merged(self.cell({"afar": {"sphere": 0.01, "pose": [5, 0, 0]}}))
        self.trajectory = self.motion.rollout(STEP)
        self.sweep, plan = self.swept(self.motion), self.motion.plan
        positions, times = self.trajectory.positions, self.trajectory.times
        places = [*(each.now for each in plan.objects), *(plan.goals[e.step] for e in plan.events)]
        self.fixed = np.isin(
            np.arange(len(times)), np.searchsorted(times[:-1], [0, *plan.via_times])
        )
        for place in places:
            self.fixed |= np.linalg.norm(positions - place[:3], axis=1) <= _AROUND

    def cell_data(self, bodies: dict[str, Any], **more: Any) -> dict[str, Any]:
        return {**self.data, "bodies": {**self.data.get("bodies", {}), **bodies}, **more}

    def cell(self, bodies: dict[str, Any], **more: Any) -> Any:
        return cell_from(self.cell_data(bodies, **more), Path())

    def merged(self, cell: Any, avoid: bool = False) -> Motion:
        return merge(self.primitives, limits=Limits(), cell=cell, avoid=avoid, **self.options)

    def swept(self, motion: Motion) -> Any:
        shown = motion.rollout(STEP)
        joints = np.array([motion.plan.joints.at(time) for time in shown.times])
        poses = np.hstack([shown.positions, shown.orientations])
        return self.arm.follow(poses, joints, shown.gripper, self.block and self.block.pose)

    def least_gap(self, sweep: Any, bodies: dict[str, Any]) -> float:
        return min(self.arm.gap(sweep, body, enough=0.0) for body in bodies.values())


@cache
def _takes(name: str) -> list[Primitive]:
    file = Path(os.environ["POSE_DMP_RECORDINGS"], f"{name}.csv")
    return [learn(part, f"part_{i}") for i, part in enumerate(segment(read_recording(file)))]


@cache
def setting(task: str, arm: str, timing: str, layout: int) -> Setting | None:
    """None if the arm cannot do that."""
    data, objects = {"gripper": "fixed" if arm == "panda" else "parallel"}, {}
    if task in EXAMPLES:
        data |= yaml.safe_load(EXAMPLES[task].cell.read_text())
        data["gripper"] = "parallel" if task == "pick_place" else data["gripper"]
        rng = np.random.default_rng(layout)
        for name in EXAMPLES[task].objects:
            moved = data["bodies"][name]["pose"] + np.append(rng.uniform(-0.05, 0.05, 2), 0)
            moved[1] += {"bowl": -0.17, "cup": 0.17}.get(name, 0)  # or nothing fits between them
            data["bodies"][name]["pose"], objects[name] = (
                moved.tolist(),
                [*moved.tolist(), 0, 0, 0, 1],
            )
    data["arm"] = data.get("arm", {}) | (PANDA if arm == "panda" else ARMS[arm])
    primitives = list(example_primitives(task)) if task in EXAMPLES else _takes(task)
    try:
        options = {"timing": timing, "objects": objects}
        return Setting(f"{task} on the {arm}, {timing}", primitives, data, options)
    except PoseDmpError as error:
        warnings.warn(f"left out: {task} on the {arm}, {timing}: {error}", stacklevel=1)
        return None


def scene(seed: int, colliding: bool = True) -> tuple[Setting, dict[str, Any]]:
    """Its first body is hit; or else it is passed at 2 to 6 cm, and none is nearer."""
    rng = np.random.default_rng([seed, colliding])
    takes = TAKES if "POSE_DMP_RECORDINGS" in os.environ else ()
    while True:
        task = str(
            rng.choice(takes if takes and rng.random() < 0.4 else ["pick_place"] * 2 + ["sugar"])
        )
        arm = "ur5" if task != "sugar" and rng.random() < 0.5 else "panda"
        layout = int(rng.integers(_LAYOUTS)) if task in EXAMPLES else 0
        if (chosen := setting(task, arm, str(rng.choice(TIMINGS)), layout)) is None:
            continue
        bodies, count = dict[str, Any](), rng.integers(1, 4)
        rows = np.flatnonzero(chosen.fixed)
        fixed = np.union1d(rows[::3], rows[np.gradient(rows) > 1])
        for _ in range(40):
            body = _body(rng, chosen)
            measure = partial(chosen.arm.gap, chosen.sweep, body)
            if colliding:
                fits = bool(bodies) or measure(slice(None, None, 8), enough=0.0) < 0
            else:
                fits = 0.02 <= measure(enough=0.02) < (1 if bodies else FAR)
            if fits and measure(fixed, enough=_CLEAR_OF_FIXED) >= _CLEAR_OF_FIXED:
                bodies[f"body {len(bodies)}"] = body
            if len(bodies) == count:
                return chosen, bodies


def _body(rng: np.random.Generator, chosen: Setting) -> dict[str, Any]:
    """Boxes and cylinders stand on the floor. Spheres hang."""
    positions = chosen.trajectory.positions[~chosen.fixed]
    way = np.cumsum(np.linalg.norm(np.diff(positions, axis=0, prepend=positions[:1]), axis=1))
    at = positions[way.searchsorted(rng.uniform(0, way[-1]))] + rng.normal(0, 0.09, 3)
    x, y, height = np.exp(rng.uniform(np.log(0.05), np.log(0.45), 3)).tolist()
    yaw, kind = rng.uniform(0, np.pi / 2), rng.choice(["box", "cylinder", "sphere"])
    if kind == "sphere":
        return {"sphere": x / 2, "pose": at.tolist()}
    height = float(rng.uniform(0.05, 0.45))
    pose = [*at[:2].tolist(), height / 2, 0, 0, float(np.sin(yaw)), float(np.cos(yaw))]
    return {str(kind): [x, y, height] if kind == "box" else [x / 2, height], "pose": pose}
