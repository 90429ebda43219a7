"""Two fingers give one width, whatever their signs, and a gripper that does nothing is named."""

import numpy as np
import pytest
from recording_forms import CLOSED, POSES, TIMES, WIDTHS, advice_in, read_and_hear, table

from pose_dmp_ros import PoseDmpError

HALF = WIDTHS / 2
UNEVEN = np.c_[HALF + 0.002, -HALF + 0.002]  # the object is not quite in the middle


@pytest.fixture
def read(tmp_path):
    def read(header, values, gripper):
        path = tmp_path / "take.csv"
        path.write_text(table(f"t,x,y,z,qx,qy,qz,qw,{header}", TIMES, POSES, values))
        recording, said = read_and_hear(path, gripper=gripper)
        return recording.gripper, said

    return read


@pytest.mark.parametrize(
    ("header", "values", "gripper"),
    [
        ("jaw_0,jaw_1", UNEVEN, "jaw_0-jaw_1"),
        ("jaw_0,jaw_1", UNEVEN, "jaw_0"),
        ("jaw_0,jaw_1", UNEVEN, "jaw_1"),
        ("jaw_0,jaw_1", UNEVEN, "jaw"),
        ("jaw_l,jaw_r", -UNEVEN, "jaw_l"),
        ("jaw-l,jaw-r", UNEVEN, "jaw-l-jaw-r"),
        ("one,two", 1000 * UNEVEN, "one-two:mm"),
        ("finger_joint1,finger_joint2", UNEVEN, "finger_joint1"),
        ("left_finger,n,right_finger", np.c_[-HALF, TIMES, HALF], "left_finger"),
        ("jaw-width,jaw", np.c_[WIDTHS, TIMES], "jaw-width"),
        ("jaw_width,jaw_force", np.c_[WIDTHS, -WIDTHS], "jaw_width"),
    ],
)
def test_the_whole_width_is_learned(read, header, values, gripper):
    assert read(header, values, gripper)[0] == pytest.approx(WIDTHS)


@pytest.mark.parametrize(
    ("values", "gripper", "better"),
    [
        (UNEVEN, "a+b", "a-b"),
        (-UNEVEN, "a+b", "b-a"),
        (UNEVEN, "b-a", "a-b"),
        (abs(UNEVEN), "a-b", "a+b"),
    ],
)
def test_fingers_that_are_joined_the_wrong_way_are_refused(read, values, gripper, better):
    header, gripper, better = (
        x.replace("a", "one").replace("b", "two") for x in ("a,b", gripper, better)
    )
    with pytest.raises(PoseDmpError, match="is no width") as refused:
        read(header, values, gripper)
    assert list(advice_in(refused.value).values()) == [{"gripper": better}]
    assert read(header, values, better)[0] == pytest.approx(WIDTHS)


@pytest.mark.parametrize(
    ("values", "gripper"),
    [
        (0 * TIMES, "grip"),
        (0.08 - 0.001 * CLOSED, "grip"),
        (WIDTHS, "grip:mm"),
        (200 + np.sin(20 * TIMES), "grip:high-closes"),
    ],
)
def test_a_gripper_that_never_acts_gives_a_warning(read, values, gripper):
    assert "the gripper grip never opens or closes" in read("grip", values, gripper)[1]


def test_one_that_acts_gives_none(read):
    assert not read("width", WIDTHS, "width")[1]


def test_a_servo_that_stops_at_a_wide_object_still_closes(read):
    """It rests shut, opens, holds the object well above the middle of its range, and lets go."""
    phase = np.searchsorted([0.32, 0.82, 1.42], TIMES)
    closed, said = read("grip", np.array([1, 40, 26, 40])[phase], "grip:low-closes")
    assert closed.tolist() == np.array([1, 0, 1, 0])[phase].tolist()
    assert "switching at 33" in said
