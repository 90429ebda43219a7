"""Writes the synthetic pick and place: python -m tools.make_pick_place_demonstration [CSV]

The hand points down and follows splines through a few key poses, with seeded tremor and drift.
The gripper column is a width, which changes in steps while the hand rests.
"""

import sys
from pathlib import Path

import numpy as np

from pose_dmp_ros.geometry import quaternion
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.sim import built_in
from tools.make_sugar_demonstration import OUTER_REST, RATE, movement, unsteady

GRIPPER_REST, GRIPPER_TIME, GRIPPER_STEPS = 2.0, 1.2, 8  # s, s, and how often the width is read
MAX_WIDTH, BLOCK_WIDTH = 0.08, 0.04  # m
POINTING_DOWN = np.array([1.0, 0.0, 0.0, 0.0])

# Key poses of the point between the fingertips: seconds; x, y and z in mm from the middle of the
# block (pick) or of the tray's floor (the others); and the turn about the vertical in degrees.
PICK = [
    (0.0, -70, 160, 260, 15),
    (1.3, -22, 48, 175, 5),
    (2.2, -1, 2, 98, 0),
    (2.8, 0, 0, 45, 0),
    (3.7, 0, 0, 14, 0),
]
PLACE = [
    (0.0, 0, -360, 40, 0),
    (0.8, 0, -360, 70, 0),
    (1.5, 0, -350, 145, 0),
    (2.8, 0, -180, 205, 0),
    (4.1, 0, -10, 145, 0),
    (4.8, 0, 0, 76, 0),
    (5.7, 0, 0, 45, 0),
]
WITHDRAW = [
    (0.0, 0, 0, 45, 0),
    (0.8, 0, 0, 75, 0),
    (1.4, -4, -4, 145, -2),
    (2.6, -50, -60, 245, -10),
]


def widths(before: float, after: float) -> Array:
    """During a rest, with the change in its middle."""
    times = np.arange(round(GRIPPER_REST * RATE)) / RATE - (GRIPPER_REST - GRIPPER_TIME) / 2
    share = np.floor(np.clip(times / GRIPPER_TIME, 0, 1) * GRIPPER_STEPS) / GRIPPER_STEPS
    return before + share * (after - before)


def demonstration() -> Array:
    """Rows of t, x, y, z, qx, qy, qz, qw and the gripper's width."""
    block, tray = (tuple(at[:3]) for at in built_in.PICK_PLACE.shown_poses().values())
    pick, place, withdraw = movement(PICK, block), movement(PLACE, tray), movement(WITHDRAW, tray)
    waiting = np.full(round(OUTER_REST * RATE), MAX_WIDTH)
    pieces = [
        (pick[0], waiting),
        (pick, np.full(len(pick), MAX_WIDTH)),
        (pick[-1], widths(MAX_WIDTH, BLOCK_WIDTH)),
        (place, np.full(len(place), BLOCK_WIDTH)),
        (place[-1], widths(BLOCK_WIDTH, MAX_WIDTH)),
        (withdraw, np.full(len(withdraw), MAX_WIDTH)),
        (withdraw[-1], waiting),
    ]
    path = np.vstack([np.broadcast_to(rows, (len(width), 4)) for rows, width in pieces])
    times = np.arange(len(path)) / RATE
    shift, turn = unsteady(times, seed=2)
    turn[:, 2] += path[:, 3]
    orientations = quaternion.multiply(quaternion.exp(turn), POINTING_DOWN)
    gripper = np.concatenate([width for _, width in pieces])
    return np.column_stack([times, path[:, :3] + shift, orientations, gripper])


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else built_in.PICK_PLACE.demonstration
    formats, header = ["%.2f"] + ["%.6f"] * 7 + ["%.4f"], "t,x,y,z,qx,qy,qz,qw,gripper"
    np.savetxt(path, demonstration(), formats, ",", header=header, comments="")


if __name__ == "__main__":
    main()
