"""Writes the synthetic sugar demonstration: python -m tools.make_sugar_demonstration [CSV]

The spoon follows splines through a few key poses, with seeded tremor and drift like a hand's.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

from pose_dmp_ros.geometry import quaternion
from pose_dmp_ros.geometry.pose import pose_from_rpy
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.sim.built_in import SUGAR

BOWL_FLOOR, CUP_FLOOR = (tuple(at[:3]) for at in SUGAR.shown_poses().values())
BOWL_CURVE = 0.052  # m; the bowl is part of a sphere of this radius
HAND_IN_SPOON = pose_from_rpy(rpy=(np.pi, -np.pi / 4, 0))[3:]  # the spoon's tip is at +x
RATE = 100  # Hz
OUTER_REST, INNER_REST = 0.5, 1.0  # s

TIP = 25 + 5j  # mm ahead of and above the spoon's centre


def along_bowl(time: float, angle: float, pitch: float, gap: float = 3.5) -> tuple[float, ...]:
    """The key pose with the spoon's tip `gap` mm off the bowl, `angle` degrees past its bottom."""
    radius = 1000 * BOWL_CURVE
    tip = 1j * (radius - 1) - 1j * (radius - gap) * np.exp(1j * np.radians(angle))
    centre = tip - TIP * np.exp(-1j * np.radians(pitch))
    return time, 0, centre.real, centre.imag, pitch


# The spoon points along y. Key poses of its bowl: seconds; x, y and z in mm from the floor of the
# bowl (scoop) or of the cup (the others); and pitch in degrees, positive with the tip down.
SCOOP = [
    (0.0, 0, -60, 130, 45),
    (1.3, 0, -34, 62, 72),
    along_bowl(2.1, -36, 76, gap=5),
    along_bowl(2.7, -20, 66),
    along_bowl(3.3, 0, 48),
    along_bowl(3.9, 20, 28),
    along_bowl(4.5, 39, 9),
    along_bowl(5.1, 55, -6),
    (5.8, 0, 15, 39, -13),
    (6.5, 0, 13, 68, -9),
    (7.4, 0, 15, 100, -4),
]
# Carry first, then tilt on the spot, and further than the sugar needs.
POUR = [
    (0.0, 0, -165, 100, -4),
    (1.3, 0, -88, 104, -4),
    (2.6, 0, -18, 92, 4),
    (3.4, 0, -11, 86, 26),
    (4.2, 0, -11, 85, 52),
    (5.8, 0, -11, 85, 85),
]
RETREAT = [
    (0.0, 0, -11, 85, 85),
    (1.4, -20, -35, 120, 60),
    (2.8, -50, -70, 150, 35),
]


def movement(keys: list, origin: tuple[float, float, float]) -> Array:
    """Rows of x, y, z (m) and pitch (rad), from rest to rest."""
    times, values = np.array(keys)[:, 0], np.array(keys)[:, 1:]
    values = values * [1e-3, 1e-3, 1e-3, np.pi / 180] + [*origin, 0.0]
    at_rest = [(1, np.zeros(4)), (2, np.zeros(4))]
    spline = make_interp_spline(times, values, k=5, bc_type=(at_rest, at_rest))
    return spline(np.arange(round(times[-1] * RATE) + 1) / RATE)


def wobble(
    random: np.random.Generator, times: Array, band: tuple[float, float], rms: float
) -> Array:
    """Three axes of noise, with frequencies (Hz) in a band."""
    frequencies, phases = random.uniform(*band, (3, 8)), random.uniform(0, 2 * np.pi, (3, 8))
    return rms / 2 * np.sin(2 * np.pi * frequencies * times[:, None, None] + phases).sum(axis=2)


def unsteady(times: Array, seed: int) -> tuple[Array, Array]:
    """A hand's tremor and drift, as shifts and as rotation vectors."""
    random = np.random.default_rng(seed)
    tremor, drift = (8.0, 11.0), (0.05, 0.4)
    shift = wobble(random, times, tremor, 0.08e-3) + wobble(random, times, drift, 0.25e-3)
    turn = wobble(random, times, tremor, 0.6e-3) + wobble(random, times, drift, 3e-3)
    return shift, turn


def demonstration() -> Array:
    """Rows of t, x, y, z, qx, qy, qz, qw."""
    moves = [movement(SCOOP, BOWL_FLOOR), movement(POUR, CUP_FLOOR), movement(RETREAT, CUP_FLOOR)]
    pieces = [np.tile(moves[0][0], (round(OUTER_REST * RATE), 1))]
    for move, rest in zip(moves, (INNER_REST, INNER_REST, OUTER_REST), strict=True):
        pieces += [move, np.tile(move[-1], (round(rest * RATE), 1))]
    path = np.vstack(pieces)
    times = np.arange(len(path)) / RATE

    shift, turn = unsteady(times, seed=1)
    turn[:, 0] -= path[:, 3]
    level = quaternion.multiply(quaternion.exp(np.array([0, 0, np.pi / 2])), HAND_IN_SPOON)
    orientations = quaternion.multiply(quaternion.exp(turn), level)
    return np.column_stack([times, path[:, :3] + shift, orientations])


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else SUGAR.demonstration
    formats = ["%.2f"] + ["%.6f"] * 7
    np.savetxt(path, demonstration(), formats, ",", header="t,x,y,z,qx,qy,qz,qw", comments="")


if __name__ == "__main__":
    main()
