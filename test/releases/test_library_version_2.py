"""Every release must open library_v2/, which is synthetic. Never edit it or write it again.

Its primitives are three minimum-jerk moves of 2 s in a row: see STORED.
"""

from pathlib import Path

import numpy as np
import pytest
from synthetic import HOME, gap, move_poses, poses_of, shifted

from pose_dmp_ros import Library, merge

LIBRARY = Library(Path(__file__).with_name("library_v2"))
BLOCK, TRAY = [0.6, 0, 0.2, 0, 0, 0.6, 0.8], [0.6, 0.3, 0.2, 0, 0, 0, 1]
# ID: offset, objects, and the gripper's start, end and whether it is a switch
STORED = {
    "pick": ([0.2, 0, -0.2], {"block": BLOCK, "a tray": TRAY}, (0.08, 0.03, False)),
    "place": ([0, 0.3, 0], {}, (1, 0, True)),
    "rise": ([0, 0, 0.2], {"a tray": TRAY}, None),
}


@pytest.mark.parametrize("id", STORED)
def test_it_opens_with_its_objects_and_gripper(id):
    primitive, (_, objects, gripper) = LIBRARY.get(id), STORED[id]
    grip = primitive.grip
    assert {name: at.tolist() for name, at in primitive.objects.items()} == objects
    assert (grip and (grip.start, grip.end, grip.switch)) == gripper


def test_each_primitive_still_makes_its_move():
    start, turn = HOME, np.zeros(3)
    for id, (offset, *_) in STORED.items():
        trajectory = merge([LIBRARY.get(id)]).rollout(0.002)
        expected = move_poses(start, offset, turn, trajectory.times / 2)
        assert (gap(poses_of(trajectory), expected) < 1e-5).all()
        start = shifted(start, offset)
