"""The gripper and joint angles in tables and arrays, and on the command line."""

import json
import re

import numpy as np
import pytest
from recording_forms import (
    CLOSED,
    LIFT,
    PAN,
    POSES,
    ROTVEC,
    TIMES,
    TOOL,
    URDF,
    WIDTHS,
    XYZ,
    advice_in,
    is_right,
    options_of,
    read_and_hear,
    table,
)

from pose_dmp_ros import PoseDmpError, read_recording
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.files.formats.meaning.gripper import twin_finger

HEADER = "t,x,y,z,qx,qy,qz,qw"


@pytest.fixture
def saved(tmp_path):
    def save(*content):
        (tmp_path / "take.csv").write_text(table(*content))
        return tmp_path / "take.csv"

    return save


@pytest.fixture
def arm(tmp_path):
    pytest.importorskip("pinocchio")
    (tmp_path / "arm.urdf").write_text(URDF)
    return {"urdf": tmp_path / "arm.urdf", "tip": "tool"}


@pytest.mark.parametrize(
    ("header", "values", "name", "expected"),
    [
        ("gripper", CLOSED, "gripper", CLOSED),
        ("Gripper", CLOSED > 0, "gripper", CLOSED),
        ("gripper_open", 1 - CLOSED, "gripper_open", CLOSED),
        ("gripper_width,gripper_force", np.c_[WIDTHS, TIMES], "gripper", WIDTHS),
        ("Width [mm]", 1000 * WIDTHS, "width", WIDTHS),
        ("left_finger,right_finger", np.c_[0.4 * WIDTHS, 0.6 * WIDTHS], "left_finger", WIDTHS),
        ("one,two", np.c_[0.4 * WIDTHS, 0.6 * WIDTHS], "one+two", WIDTHS),
    ],
)
def test_the_gripper_is_a_width_or_a_command(saved, header, values, name, expected):
    recording, _ = read_and_hear(saved(f"{HEADER},{header}", TIMES, POSES, values), gripper=name)
    assert recording.gripper == pytest.approx(expected)


def test_the_other_arms_finger_is_no_twin():
    assert twin_finger("left_arm_finger_joint") == ""
    assert twin_finger("left_panda_finger_joint1") == "left_panda_finger_joint2"


@pytest.mark.parametrize(
    ("name", "values", "widths"),
    [
        ("grip", 1000 * WIDTHS, {"a width in mm": WIDTHS}),
        ("grip", 100 * WIDTHS, {"a width in cm": WIDTHS}),
        ("grip", 1 - 2 * CLOSED, {}),
        ("left_knuckle_joint", 0.25 - 0.25 * CLOSED, {"a width in m": 0.25 - 0.25 * CLOSED}),
    ],
)
def test_other_values_get_advice(saved, name, values, widths):
    path = saved(f"{HEADER},{name}", TIMES, POSES, values)
    with pytest.raises(PoseDmpError, match="runs from") as refused:
        read_recording(path, gripper=name)
    expected = {
        **widths,
        "a command whose low value closes": CLOSED,  # with which it starts open
        "a command whose high value closes": 1 - CLOSED,
    }
    advice = advice_in(refused.value)
    assert list(advice) == list(expected)
    for meaning, options in advice.items():
        assert read_and_hear(path, **options)[0].gripper == pytest.approx(expected[meaning])


@pytest.mark.parametrize(
    ("options", "values"), [({}, WIDTHS), ({"gripper": "jaw gap"}, 1 - CLOSED)]
)
def test_hints_can_be_followed(saved, options, values):
    path = saved(f"{HEADER},jaw gap", TIMES, POSES, values)
    hint = options_of(re.search("use (--gripper .*)", read_and_hear(path, **options)[1])[1])
    assert read_and_hear(path, **hint)[0].gripper == pytest.approx(CLOSED if options else WIDTHS)


def test_a_gripper_column_without_a_name(saved):
    path = saved("", TIMES, XYZ, ROTVEC, CLOSED)
    with pytest.raises(PoseDmpError) as refused:
        read_recording(path, gripper="grip")
    options = advice_in(refused.value)["a rotation vector"]
    assert read_and_hear(path, gripper="grip", **options)[0].gripper == pytest.approx(CLOSED)


def test_a_gripper_in_rows_of_its_own(tmp_path):
    lines = [f"{HEADER},/hand/width"]
    for time, pose, width in zip(TIMES, POSES, WIDTHS, strict=True):
        lines += [f"{time - 0.01},,,,,,,,{width}", f"{time},{','.join(map(str, pose))},"]
    (tmp_path / "take.csv").write_text("\n".join(lines))
    recording, _ = read_and_hear(tmp_path / "take.csv", gripper="/hand")
    assert is_right(recording)
    assert recording.gripper == pytest.approx(WIDTHS)


def test_an_unknown_gripper_lists_the_choices(saved):
    with pytest.raises(PoseDmpError, match="no value is called 'hand'.*--gripper from: width$"):
        read_recording(saved(f"{HEADER},width", TIMES, POSES, WIDTHS), gripper="hand")


JOINT_TABLES = {
    "any order": (("lift,finger,t,pan", LIFT, WIDTHS, TIMES, PAN), {}),
    "speeds beside": (("t,pan_vel,pan_pos,lift_vel,lift_pos", TIMES, LIFT, PAN, PAN, LIFT), {}),
    "degrees": (("t,pan,lift", TIMES, np.degrees(PAN), np.degrees(LIFT)), {"angles": "deg"}),
    "named degrees": (("t,pan [deg],lift_deg", TIMES, np.degrees(PAN), np.degrees(LIFT)), {}),
    "two sets": (
        ("t,cmd/pan,cmd/lift,real/pan,real/lift", TIMES, LIFT, PAN, PAN, LIFT),
        {"topic": "real"},
    ),
    "rostopic": (
        (
            "%time,field.name0,field.name1,field.position0,field.position1",
            1e9 * TIMES,
            "lift",
            "pan",
            LIFT,
            PAN,
        ),
        {},
    ),
    "ros2 topic": (
        ("", *divmod(np.arange(41) * 50_000_000, 10**9), "", "lift", "pan", LIFT, PAN),
        {},
    ),
    "--columns": (("", TIMES, LIFT, PAN), {"columns": "t,lift,pan"}),
}


@pytest.mark.parametrize("form", JOINT_TABLES)
def test_joints_become_tool_poses(saved, arm, form):
    content, options = JOINT_TABLES[form]
    recording, _ = read_and_hear(saved(*content), **arm, **options)
    assert is_right(recording, TOOL)
    assert recording.frame == "base"


@pytest.mark.parametrize("form", ["numbered", "no header", "arrays"])
def test_joints_without_names_get_advice(saved, arm, tmp_path, form):
    path = saved("t,actual_q_0,actual_q_1" * (form == "numbered"), TIMES, PAN, LIFT)
    if form == "arrays":
        np.savez(path := tmp_path / "take.npz", t=TIMES, q=np.c_[PAN, LIFT], dq=np.c_[LIFT, PAN])
    with pytest.raises(PoseDmpError) as refused:
        read_recording(path, **arm)
    (options,) = advice_in(refused.value).values()
    assert is_right(read_and_hear(path, **arm, **options)[0], TOOL)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (("t,pan,tilt", TIMES, PAN, LIFT), "no values for the joint lift.*has t, pan, tilt"),
        (("t,pan,lift", TIMES, np.degrees(PAN), np.degrees(LIFT)), "--angles deg"),
    ],
)
def test_joints_that_do_not_fit(saved, arm, content, message):
    with pytest.raises(PoseDmpError, match=f"take.csv: .*{message}"):
        read_recording(saved(*content), **arm)


def test_the_command_line_passes_it_all_on(saved, arm, tmp_path, capsys):
    path = saved("", TIMES, np.degrees(np.c_[PAN, LIFT]), np.where(TIMES < 1.8, 80, 30))
    library = ["--library", str(tmp_path / "lib")]
    reading = (
        f"--columns t,pan,lift,w_mm --angles deg --gripper w --tip {arm['tip']} --keep-all-rows"
    )
    cup = ["--object", "cup", "0.5", "-1e-1", "0", "0", "0", "0", "1"]
    assert (
        main(["learn", str(path), *library, *reading.split(), "--urdf", str(arm["urdf"]), *cup])
        == 0
    )
    assert "closes to 30.0 mm" in capsys.readouterr().out
    assert main(["list", *library, "--json"]) == 0
    first = json.loads(capsys.readouterr().out)[0]
    assert first["gripper"] == pytest.approx(0.03)
    assert first["objects"] == {"cup": [0.5, -0.1, 0, 0, 0, 0, 1]}
