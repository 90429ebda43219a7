"""The check of reach against the simulated Panda, on seeded random motions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation
from synthetic import HOME, move, shifted

from pose_dmp_ros import LimitError, Limits, PoseDmpError, learn, merge
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP, Scene, empty_scene


def random_motion(seed: int) -> tuple[Motion, Scene]:
    """One to three synthetic moves, within the Cartesian limits, from a start that the arm has."""
    rng = np.random.default_rng(seed)

    def vector(longest: float) -> np.ndarray:
        direction = rng.normal(size=3)
        return direction / np.linalg.norm(direction) * rng.uniform(0, longest)

    while True:
        position = rng.uniform([0.3, -0.35, 0.15], [0.65, 0.35, 0.6])
        here = shifted(np.append(position, HOME[3:]), turn=vector(0.8))
        primitives = []
        for name in "abc"[: rng.integers(1, 4)]:
            offset, turn = vector(0.4), vector(1.2)
            if rng.random() < 0.25:
                turn = Rotation.from_quat(here[3:]).apply([0, 0, rng.uniform(-3, 3)])
            shortest = max(0.8, 4 * np.linalg.norm(offset), 1.35 * np.linalg.norm(turn))
            recording = move(here, offset, turn, shortest * rng.uniform(1, 1.3))
            primitives.append(learn(recording, name, kernels=20))
            here = shifted(here, offset, turn)
        strategy = str(rng.choice(["stop", "switch", "overlap", "bridge"]))
        try:
            return merge(primitives, strategy, limits=Limits()), empty_scene(primitives[0].start)
        except PoseDmpError:
            continue
