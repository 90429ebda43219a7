import numpy as np
import pytest
from scipy.spatial.distance import cdist
from synthetic import HOME, gap, move, move_poses, profile, recording, shifted

from pose_dmp_ros import PoseDmpError, learn

OFFSET, TURN = np.array([0.3, 0, 0]), np.array([0, 0, 1.0])


def hop(phase, height=0.1):
    """A move with a narrow hop in it, which a mean without alignment would flatten."""
    poses = move_poses(HOME, OFFSET, TURN, phase)
    poses[:, 2] += height * np.exp(-(((profile(phase) - 0.5) / 0.12) ** 2))
    return poses


def take(duration, pace, height=0.1, rate=100, sign=1):
    phase = np.linspace(0, 1, round(duration * rate) + 1)
    poses = hop(phase**pace, height)
    poses[:, 3:] *= sign
    return recording(duration * phase, poses)


def test_takes_with_different_timing_give_their_common_path():
    primitive = learn([take(4, 0.7), take(5, 1, rate=30, sign=-1), take(6, 1.5, rate=500)])
    poses = primitive.path().poses(np.linspace(0, 5, 500))
    assert primitive.duration == pytest.approx(5)
    assert cdist(poses[:, :3], hop(np.linspace(0, 1, 5000))[:, :3]).min(axis=1).max() < 0.003
    assert poses[:, 2].max() == pytest.approx(HOME[2] + 0.1, abs=0.003)
    assert (gap(primitive.goal, shifted(HOME, OFFSET, TURN)) < 1e-6).all()


def test_differences_in_shape_are_averaged():
    primitive = learn([take(4, 0.8, height=0.08), take(4, 1.2, height=0.12)])
    top = primitive.path().poses(np.linspace(0, 4, 500))[:, 2].max()
    assert top == pytest.approx(HOME[2] + 0.1, abs=0.004)


def test_the_same_take_twice_is_that_take():
    primitive, times = learn([take(4, 1), take(4, 1)]), np.linspace(0, 4, 200)
    assert (gap(primitive.path().poses(times), hop(times / 4)) < 1e-3).all()


def test_takes_in_different_frames_are_refused():
    with pytest.raises(PoseDmpError, match="different frames: 'a', 'b'"):
        learn([move(offset=OFFSET, frame=frame) for frame in "ab"])


def test_opposite_turns_are_not_takes_of_one_task():
    with pytest.raises(PoseDmpError, match="not takes of one task"):
        learn([move(turn=(0, 0, angle)) for angle in (np.pi, -np.pi)])


def test_no_takes():
    with pytest.raises(PoseDmpError, match="no recording"):
        learn([])
