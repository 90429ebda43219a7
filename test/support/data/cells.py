"""Synthetic cells, and a way to move a simulated arm in them."""

import json
import math

import numpy as np

from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.built_in import PICK_PLACE
from pose_dmp_ros.sim.scene import TIME_STEP

ROBOTS = "package://example-robot-data/robots"
ARMS = {
    "panda": {"urdf": f"{ROBOTS}/panda_description/urdf/panda.urdf", "tip": "panda_hand_tcp"},
    "ur5": {"urdf": f"{ROBOTS}/ur_description/urdf/ur5_robot.urdf", "tip": "tool0"},
    "xarm7": {"urdf": f"{ROBOTS}/xarm_description/urdf/xarm7.urdf", "tip": "link_eef"},
}
STILL = (0.0,) * 6

# Six blocks stand in a supply of 3 by 2, and go onto a pallet that is turned by 0.3 rad.
SUPPLY, SUPPLY_SPACING = np.array([0.38, -0.3]), (0.08, 0.12)
PALLET, PALLET_TURN = np.array([0.42, 0.12]), 0.3
GRID_TASK = """timing: fastest
steps:
  - grid: {object: [block, tray], count: [3, 2], spacing: [0.08, 0.12]}
    steps: [pick, place, withdraw]
"""


def pick_place_cell(folder, arm):
    """The built-in cell's file, with another arm."""
    file = folder / f"{arm}.yaml"
    file.write_text(
        f"arm: {json.dumps(ARMS[arm])}\ngripper: parallel\n{PICK_PLACE.cell.read_text()}"
    )
    return file


def grid_cell(folder):
    """Its file, and where each block belongs."""
    cos, sin = math.cos(PALLET_TURN), math.sin(PALLET_TURN)
    turn = [0, 0, math.sin(PALLET_TURN / 2), math.cos(PALLET_TURN / 2)]
    bodies = {
        "table": {"box": [1.3, 1.2, 0.04], "pose": [0.35, 0, -0.02], "colour": [0.5, 0.35, 0.23]},
        "tray": {"box": [0.5, 0.4, 0.004], "pose": [*PALLET, 0.004, *turn]},
    }
    places = {}
    for i, (row, column) in enumerate(np.ndindex(2, 3)):
        name, (x, y) = f"block{i or ''}", np.multiply(SUPPLY_SPACING, (column, row))
        at = [*(SUPPLY + np.array([x, y])), 0.03]
        bodies[name] = {"box": [0.04, 0.04, 0.06], "pose": at, "mass": 0.05}
        places[name] = [*(PALLET + np.array([cos * x - sin * y, sin * x + cos * y])), 0.036]
    success = {name: {"at": at, "within": 0.003} for name, at in places.items()}
    file = folder / "grid_cell.yaml"
    file.write_text(json.dumps({"bodies": bodies, "success": success}))
    return file, places


def glide(simulator, goal, seconds, rest=0.0):
    """Move in a straight line to a position or a pose."""
    start = np.array(simulator.pose)
    way = pose.difference(np.append(goal, start[len(goal) :]), start)
    phases = np.linspace(0, math.pi, round(seconds / TIME_STEP))[:, None]
    poses = pose.moved(start, way * (1 - np.cos(phases)) / 2).tolist()
    for at, twist in zip(poses, way * math.pi / 2 * np.sin(phases) / seconds, strict=True):
        simulator.step(at, twist)
    for _ in range(round(rest / TIME_STEP)):
        simulator.step(poses[-1], STILL)
