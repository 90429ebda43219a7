"""A file with several readings is refused, and every piece of advice leads where it says."""

import re

import numpy as np
import pytest
from recording_forms import (
    ABC,
    BY_COLUMNS,
    BY_ROWS,
    CLOSED,
    MATRICES,
    POSES,
    RATE,
    ROTVEC,
    RPY,
    TIMES,
    WXYZ,
    XYZ,
    XYZW,
    advice_in,
    is_right,
    numbered,
    read_and_hear,
    table,
)
from scipy.spatial.transform import Rotation

from pose_dmp_ros import PoseDmpError, read_recording

UNITS = {"millimetres": 1000, "centimetres": 100, "metres": 1}
ROTATIONS = MATRICES[:, :3, :3]


def poses_as_said(meaning, positions, numbers):
    """What scipy makes of the numbers, going only by the words of the advice."""
    words = set(re.findall(r"\w+", meaning))
    scale = next((size for name, size in UNITS.items() if name in words), 1)
    angles = np.radians(numbers) if words & {"degrees", "KUKA"} else numbers
    if "w first" in meaning:
        turns = Rotation.from_quat(numbers[:, [1, 2, 3, 0]])
    elif "w last" in meaning:
        turns = Rotation.from_quat(numbers)
    elif "matrix" in words:
        turns = Rotation.from_matrix(numbers.reshape(-1, 3, 3))
        turns = turns.inv() if "column by column" in meaning else turns
    elif "vector" in words:
        turns = Rotation.from_rotvec(angles)
    else:
        turns = Rotation.from_euler("ZYX" if "KUKA" in words else "xyz", angles)
    return np.hstack([positions / scale, turns.as_quat()])


# The header, what stands before, the positions, the orientations, what follows, and the readings.
# This rotation vector wraps at half a turn, where it would jump if it were Euler angles.
UNCLEAR = {
    "rx, ry, rz": ("t,x,y,z,rx,ry,rz", [TIMES], XYZ, ROTVEC, [], 1),
    "rx, ry, rz as angles": ("t,x,y,z,Rx (rad),Ry (rad),Rz (rad)", [TIMES], XYZ, RPY, [], 2),
    "rx in degrees and mm": ("t,x,y,z,rx,ry,rz", [TIMES], 1000 * XYZ, np.degrees(RPY), [], 4),
    "a pose of six": (f"t,{numbered('pose_', 6)}", [TIMES], XYZ, ROTVEC, [], 1),
    "joints beside": (f"{numbered('q', 6)},px,py,pz,rx,ry,rz", [XYZ, XYZ], XYZ, ROTVEC, [], 1),
    "six columns": ("", [], XYZ, ROTVEC, [], 1),
    "seven columns": ("", [TIMES], XYZ, ROTVEC, [], 1),
    "seven columns of angles": ("", [TIMES], XYZ, RPY, [], 2),
    "eight columns": ("", [TIMES], XYZ, ROTVEC, [CLOSED], 1),
    "many columns": ("", [np.arange(41), TIMES], XYZ, ROTVEC, [3 * BY_ROWS + 2], 1),
    "KUKA without a header": ("", [TIMES], 1000 * XYZ, ABC, [], 5),
    "millimetres and degrees": (
        "t,x,y,z,roll,pitch,yaw",
        [TIMES],
        1000 * XYZ,
        np.degrees(RPY),
        [],
        2,
    ),
    "centimetres": ("t,x,y,z,roll,pitch,yaw", [TIMES], 100 * XYZ, RPY, [], 3),
    "numbered quaternion": ("t,x,y,z,q0,q1,q2,q3", [TIMES], XYZ, WXYZ, [], 2),
    "a pose of seven": (numbered("ee_pose_", 7), [], XYZ, XYZW, [], 2),
    "a quaternion without a time": ("", [], XYZ, WXYZ, [], 2),
    "a quaternion among others": ("", [TIMES], XYZ, XYZW, [CLOSED], 2),
    "nine numbers": (f"t,x,y,z,{numbered('R', 9)}", [TIMES], XYZ, ROTATIONS.reshape(-1, 9), [], 2),
}


def refusal(path, **options):
    with pytest.raises(PoseDmpError) as refused:
        read_recording(path, **options)
    assert "\n" not in str(refused.value)
    return advice_in(refused.value)


@pytest.mark.parametrize("case", UNCLEAR)
def test_each_reading_is_what_it_says_and_one_is_the_truth(tmp_path, case):
    header, before, positions, numbers, after, count = UNCLEAR[case]
    path = tmp_path / "take.dat"
    path.write_text(table(header, *before, positions, numbers, *after))
    advice, right = refusal(path), 0
    assert len(advice) == count
    for meaning, options in advice.items():
        recording, _ = read_and_hear(path, **options, keep_all_rows=True)
        assert is_right(recording, poses_as_said(meaning, positions, numbers)), meaning
        right += is_right(recording)
    assert right == 1


def test_a_rate_does_not_turn_a_time_into_a_position(tmp_path):
    (tmp_path / "take.csv").write_text(table("", TIMES, XYZ, ROTVEC))
    options = refusal(tmp_path / "take.csv", rate=RATE)["a rotation vector"]
    assert is_right(read_and_hear(tmp_path / "take.csv", rate=RATE, **options)[0])


def test_small_angles_and_a_closed_gripper_are_no_quaternion(tmp_path):
    (tmp_path / "take.csv").write_text(table("", TIMES, XYZ, RPY / 50, 1 - CLOSED))
    assert "a rotation vector" in refusal(tmp_path / "take.csv")


def test_small_kuka_angles_may_be_either(tmp_path):
    path, angles = tmp_path / "take.csv", np.radians(ABC)
    path.write_text(table("t,X,Y,Z,A,B,C", TIMES, 1000 * XYZ, angles))
    advice = refusal(path)
    assert is_right(read_and_hear(path, **advice.pop("radians"))[0])
    small = np.c_[XYZ, Rotation.from_euler("ZYX", angles, degrees=True).as_quat()]
    assert is_right(read_and_hear(path, **advice.pop("degrees"), keep_all_rows=True)[0], small)
    assert not advice


def test_one_wild_row_settles_no_unit(tmp_path):
    rows = np.c_[XYZ, np.radians(ABC)]
    rows[20] = 500
    (tmp_path / "take.csv").write_text(table("t,X,Y,Z,A,B,C", TIMES, rows))
    assert refusal(tmp_path / "take.csv")["radians, metres"] == {"angles": "rad", "unit": "m"}


@pytest.mark.parametrize("header", ["time,x,y,z,qx,qy,qz,qw", ""])
def test_times_that_may_be_milliseconds(tmp_path, header):
    path = tmp_path / "take.csv"
    path.write_text(table(header, 1000 * TIMES, POSES))
    advice = refusal(path)
    assert list(advice) == ["times in ms", "HZ samples a second"]
    for options in advice.values():
        assert is_right(read_and_hear(path, **options)[0])


def test_a_matrix_among_other_columns(tmp_path):
    path = tmp_path / "take.csv"
    path.write_text(table("", TIMES, "ok", 2 + XYZ, BY_COLUMNS, CLOSED))
    (options,) = refusal(path).values()
    assert is_right(read_and_hear(path, **options)[0])
