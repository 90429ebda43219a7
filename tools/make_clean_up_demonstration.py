"""Writes the synthetic clean-up: python -m tools.make_clean_up_demonstration

The hand takes a sponge, wipes a tray with it, and puts it back. There is no carton yet. Beside
the poses it has the gripper's width, and a wrist sensor's forces.
"""

import numpy as np

from pose_dmp_ros.geometry import quaternion
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.sim.built_in import CLEAN_UP
from tools.make_contact_demonstrations import END_REST, REST, sensed
from tools.make_pick_place_demonstration import MAX_WIDTH, POINTING_DOWN, widths
from tools.make_sugar_demonstration import RATE, movement, unsteady

SPONGE_WIDTH = 0.04  # m

# Key poses of the point between the fingertips: seconds; x, y and z in mm from the middle of the
# sponge or, for the wipe, of the tray's floor; and the turn about the vertical in degrees.
TAKE = [(0.0, -50, 40, 220, 10), (1.2, -4, 4, 105, 1), (1.8, 0, 0, 48, 0), (2.6, 0, 0, 8, 0)]
BRING = [
    (0.0, 0, 0, 8, 0),
    (0.7, 0, 0, 40, 0),
    (1.4, 0, 15, 115, 0),
    (2.7, 0, 245, 160, 0),
    (4.0, 0, 475, 115, 0),
    (4.7, 0, 490, 45, 0),
    (5.4, 0, 490, 12, 0),
]
SCRUB = [
    (0.0, 0, -70, 33, 0),
    (1.3, 30, -30, 33, 0),
    (2.7, -30, 30, 33, 0),
    (4.0, 0, 70, 33, 0),
]
PUT_BACK = [
    (0.0, 0, 630, 12, 0),
    (0.7, 0, 630, 45, 0),
    (1.4, 0, 610, 115, 0),
    (2.9, 0, 315, 165, 0),
    (4.4, 0, 18, 115, 0),
    (5.1, 0, 0, 42, 0),
    (5.9, 0, 0, 9, 0),
]
RISE = [(0.0, 0, 0, 9, 0), (0.7, 0, 0, 42, 0), (1.2, -2, 2, 105, 0), (2.2, -40, 20, 200, 5)]


def demonstration() -> Array:
    """Rows of t, x, y, z, qx, qy, qz, qw, the gripper's width and the force that is applied."""
    sponge, tray = (tuple(at[:3]) for at in CLEAN_UP.shown_poses().values())
    take, bring, put_back, rise = (movement(keys, sponge) for keys in (TAKE, BRING, PUT_BACK, RISE))
    scrub = movement(SCRUB, tray)
    waiting = np.full(round(END_REST * RATE), MAX_WIDTH)
    holding = np.full(round(REST * RATE), SPONGE_WIDTH)
    pieces = [
        (take[0], waiting),
        (take, np.full(len(take), MAX_WIDTH)),
        (take[-1], widths(MAX_WIDTH, SPONGE_WIDTH)),
        (bring, np.full(len(bring), SPONGE_WIDTH)),
        (bring[-1], holding),
        (scrub, np.full(len(scrub), SPONGE_WIDTH)),
        (scrub[-1], holding),
        (put_back, np.full(len(put_back), SPONGE_WIDTH)),
        (put_back[-1], widths(SPONGE_WIDTH, MAX_WIDTH)),
        (rise, np.full(len(rise), MAX_WIDTH)),
        (rise[-1], waiting),
    ]
    path = np.vstack([np.broadcast_to(rows, (len(width), 4)) for rows, width in pieces])
    times, ends = np.arange(len(path)) / RATE, np.cumsum([len(w) for _, w in pieces]) / RATE
    pressing, forces = sensed(times, path[:, :3], ends[3], ends[6], seed=6)
    shift, turn = unsteady(times, seed=6)
    shift[:, 2] *= 1 - pressing  # the tray steadies the hand
    turn[:, 2] += path[:, 3]
    orientations = quaternion.multiply(quaternion.exp(turn), POINTING_DOWN)
    gripper = np.concatenate([width for _, width in pieces])
    return np.column_stack([times, path[:, :3] + shift, orientations, gripper, forces])


def main() -> None:
    formats = ["%.2f"] + ["%.6f"] * 7 + ["%.4f"] + ["%.2f"] * 3
    header = "t,x,y,z,qx,qy,qz,qw,gripper,fx,fy,fz"
    np.savetxt(CLEAN_UP.demonstration, demonstration(), formats, ",", header=header, comments="")


if __name__ == "__main__":
    main()
