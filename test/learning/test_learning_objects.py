import numpy as np
import pytest
from damaged import sampled
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move_poses, recording, shifted

from pose_dmp_ros import PoseDmpError, learn, segment

CUP = np.array([0.5, 0.1, 0.3, 0, 0, 0, 1])
TIMES = np.linspace(0, 3, 151)
STROKE = move_poses(HOME, np.array([0.1, 0.1, -0.05]), np.array([0.4, 0, 0]), TIMES / 3)


def take_with_the_cup(shift, yaw):
    """The same stroke in the cup's frame."""
    turn, cup = Rotation.from_rotvec([0, 0, yaw]), shifted(CUP, shift, (0, 0, yaw))
    positions = cup[:3] + turn.apply(STROKE[:, :3] - CUP[:3])
    poses = np.hstack([positions, (turn * Rotation.from_quat(STROKE[:, 3:])).as_quat()])
    return recording(TIMES, poses, objects={"cup": cup})


def test_every_part_keeps_the_objects():
    parts = segment(recording(*sampled(), objects={"cup": CUP * [1, 1, 1, 1, 1, 1, 1.05]}))
    assert [learn(part).objects["cup"].tolist() for part in parts] == [CUP.tolist()] * 3


def test_takes_with_an_object_in_different_places_are_averaged_in_its_frame():
    takes = [take_with_the_cup((0.1, 0, 0), 0.6), take_with_the_cup((-0.1, 0, 0), -0.6)]
    primitive = learn(takes)
    assert (gap(primitive.objects["cup"], CUP) < 1e-9).all()
    # A plain mean would shrink the stroke by a sixth.
    assert (gap(primitive.path().poses(TIMES), STROKE) < 1e-3).all()


def test_takes_with_different_objects_are_refused():
    with pytest.raises(PoseDmpError, match=r"different objects: \['cup'\] and \[\]"):
        learn([take_with_the_cup((0, 0, 0), 0), recording(TIMES, STROKE)])


@pytest.mark.parametrize(
    ("objects", "message"),
    [
        ({"": CUP}, "cannot name an object"),
        ({"a\n": CUP}, "cannot name an object"),
        ({"cup": CUP[:3]}, "object 'cup' .* must be 7"),
        ({"cup": CUP * np.nan}, "object 'cup' .* finite"),
        ({"cup": 0 * CUP}, "object 'cup' .* norm 1"),
    ],
)
def test_bad_objects_are_refused(objects, message):
    with pytest.raises(PoseDmpError, match=message):
        recording(TIMES, STROKE, objects=objects)
