"""Writes the synthetic wipe, button and peg: python -m tools.make_contact_demonstrations

The tool points down and follows splines through a few key poses, with seeded tremor and drift.
The wipe has a wrist sensor's forces, with friction, noise and an offset.
"""

import numpy as np

from pose_dmp_ros.geometry import quaternion
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.sim import built_in
from tools.make_pick_place_demonstration import POINTING_DOWN
from tools.make_sugar_demonstration import RATE, movement, unsteady

FORCE, FRICTION = 10.0, 0.3
OFFSET, NOISE = np.array([0.8, -1.1, 1.7]), 0.3  # N
END_REST, REST = 0.3, 0.5  # s

# Key poses of the tip: seconds; x, y and z in mm from the surface; and no turn.
WIPE = [
    [(0.0, -20, -90, 60, 0), (1.4, 0, -80, 0, 0)],
    [(0.0, 0, -80, 0, 0), (1.2, 15, -35, 0, 0), (2.3, -15, 35, 0, 0), (3.5, 0, 80, 0, 0)],
    [(0.0, 0, 80, 0, 0), (1.2, -10, 85, 60, 0)],
]
BUTTON = [
    [(0.0, -30, -30, 70, 0), (1.3, 0, 0, 15, 0)],
    [(0.0, 0, 0, 15, 0), (1.0, -10, 0, 70, 0)],
]
PEG = [
    [(0.0, -30, -30, 60, 0), (1.4, 0, 0, 8, 0)],
    [(0.0, 0, 0, 8, 0), (1.5, 0, 0, -20, 0)],
]


def sensed(times: Array, path: Array, start: float, end: float, seed: int) -> tuple[Array, Array]:
    """For a tool that presses down between two times: the share of its force, and the sensor's."""
    pressing = np.interp(times, [start, start + 0.3, end - 0.3, end], [0, 1, 1, 0])
    velocities = np.gradient(path, 1 / RATE, axis=0)
    ways = velocities / np.maximum(quaternion.norm(velocities), 0.005)[:, None]
    forces = FORCE * pressing[:, None] * (FRICTION * ways - [0, 0, 1])
    return pressing, forces + OFFSET + np.random.default_rng(seed).normal(0, NOISE, path.shape)


def demonstration(moves: list, height: float, seed: int, wipes: bool = False) -> Array:
    """Rows of t, x, y, z, qx, qy, qz, qw and, for the wipe, the force that the tool applies."""
    paths = [movement(keys, (0.5, 0.0, height))[:, :3] for keys in moves]
    pieces = [np.tile(paths[0][0], (round(END_REST * RATE), 1))]
    for path in paths:
        rest = END_REST if path is paths[-1] else REST
        pieces += [path, np.tile(path[-1], (round(rest * RATE), 1))]
    path = np.vstack(pieces)
    times = np.arange(len(path)) / RATE
    shift, turn = unsteady(times, seed)
    columns = [times, path + shift, quaternion.multiply(quaternion.exp(turn), POINTING_DOWN)]
    if wipes:
        ends = np.cumsum([len(piece) for piece in pieces]) / RATE
        pressing, forces = sensed(times, path, ends[1], ends[4], seed)
        shift[:, 2] *= 1 - pressing  # the board steadies the hand
        columns[1] = path + shift
        columns.append(forces)
    return np.column_stack(columns)


def main() -> None:
    names = ["t", "x", "y", "z", "qx", "qy", "qz", "qw", "fx", "fy", "fz"]
    formats = ["%.2f"] + ["%.6f"] * 7 + ["%.2f"] * 3
    for name, rows in (
        ("wipe", demonstration(WIPE, 0.06, seed=3, wipes=True)),
        ("button", demonstration(BUTTON, 0.06, seed=4)),
        ("peg", demonstration(PEG, 0.07, seed=5)),
    ):
        count, path = rows.shape[1], built_in.EXAMPLES[name].demonstration
        np.savetxt(path, rows, formats[:count], ",", header=",".join(names[:count]), comments="")


if __name__ == "__main__":
    main()
