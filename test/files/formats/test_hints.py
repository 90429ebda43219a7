"""Every command that a refusal or a warning offers is run as it is printed."""

import re
import shlex

import numpy as np
import pytest
from bag_writer import Bag
from recording_forms import (
    BY_COLUMNS,
    BY_ROWS,
    CLOSED,
    LIFT,
    MATRICES,
    PAN,
    POSES,
    RATE,
    ROTVEC,
    RPY,
    TIMES,
    TOOL,
    URDF,
    WIDTHS,
    WXYZ,
    XYZ,
    XYZW,
    is_right,
    numbered,
    options_of,
    read_and_hear,
    table,
)
from scipy.io import savemat

from pose_dmp_ros.cli.main import main

HEADER = "t,x,y,z,qx,qy,qz,qw"
ARM = "--urdf arm.urdf --tip tool"
DOWN = np.c_[XYZ, np.tile([1.0, 0, 0, 0], (len(XYZ), 1))]
VELOCITY = np.gradient(XYZ, TIMES, axis=0)
FINGERS = np.c_[WIDTHS, -WIDTHS] / 2
PERCENT = np.c_[PAN, LIFT] / 3 * 100
NO_LAST_ROW = (MATRICES * [[1], [1], [1], [0]]).transpose(1, 2, 0)
PRESS = np.outer(np.interp(TIMES, [0.5, 0.7, 1.3, 1.5], [0, 1, 1, 0]), [0, 0, -10])


def text(*content):
    def write(folder):
        (folder / "take.csv").write_text(table(*content))
        return "take.csv"

    return write


def arrays(**content):
    def write(folder):
        np.savez(folder / "take.npz", **content)
        return "take.npz"

    return write


def cell_of_takes(**fields):
    def write(folder):
        takes = np.empty(2, object)
        takes[0] = fields | {"dt": 1 / RATE}
        takes[1] = {name: values[..., ::-1] for name, values in fields.items()} | {"dt": 0.1}
        savemat(folder / "take.mat", {"takes": takes})
        return "take.mat"

    return write


def franka_ros2(folder):
    """Its state holds each pose as a PoseStamped."""
    bag, fields = Bag(folder, "mcap"), ("o_t_ee", "o_t_ee_d", "o_t_ee_c")
    lines = ["std_msgs/Header header", *(f"geometry_msgs/PoseStamped {name}" for name in fields)]
    state = bag.define("FrankaRobotState", "\n".join(lines))
    stamped = bag.store.types["geometry_msgs/msg/PoseStamped"]

    def message(header, *poses):
        return state(
            header, *(stamped(header, bag.stamped("PoseStamped", 0, p).pose) for p in poses)
        )

    return str(bag.each("/robot_state", message, POSES, POSES[::-1], POSES[::-1]).write())


def points(folder):
    bag = Bag(folder, "mcap")
    types = bag.store.types
    stamped, point = types["geometry_msgs/msg/PointStamped"], types["geometry_msgs/msg/Point"]
    return str(bag.each("/tip", lambda header, p: stamped(header, point(*p)), XYZ).write())


# The file, the options given, and what the first offer leads to: the poses and the gripper.
CASES = {
    "rates between": (
        text("", TIMES, XYZ, VELOCITY, np.gradient(VELOCITY, TIMES, axis=0), WXYZ, PRESS),
        *("", POSES, None),
    ),
    "no header": (text("", TIMES, XYZ, ROTVEC), "", POSES, None),
    "no header or time": (text("", POSES), "", POSES, None),
    "the time last": (text("", XYZ, WXYZ, CLOSED, TIMES), "", POSES, None),
    "rx, ry, rz": (text("t,x,y,z,rx,ry,rz", TIMES, 1000 * XYZ, ROTVEC), "", POSES, None),
    "centimetres": (text(HEADER, TIMES, 100 * XYZ, XYZW), "", POSES, None),
    "milliseconds": (text(HEADER, 1000 * TIMES, POSES), "", POSES, None),
    "w under another name": (
        text("t,x,y,z,qx,qy,qz,n,s", TIMES, POSES[:, :6], TIMES, XYZW[:, 3]),
        "",
        POSES,
        None,
    ),
    "i, j, k, l": (text("t,x,y,z,i,j,k,l", TIMES, XYZ, WXYZ), "", POSES, None),
    "positions": (text("t,x,y,z", TIMES, XYZ), "", DOWN, None),
    "positions without a header": (text("", TIMES, XYZ), "", DOWN, None),
    "a clock that stands still": (text("", "1.57123e+09", XYZ), "", DOWN, None),
    "positions and velocities": (text("", TIMES, XYZ, VELOCITY), "", DOWN, None),
    "positions in an array": (
        arrays(t=TIMES, path=XYZ, q=np.c_[POSES, POSES] + 1),
        "--columns path=position",
        DOWN,
        None,
    ),
    "positions in a bag": (points, "", DOWN, None),
    "arrays under other names": (arrays(t=TIMES, plog=XYZ, Qlog=WXYZ), "", POSES, None),
    "angles under another name": (arrays(t=TIMES, pos=XYZ, attitude=ROTVEC), "", POSES, None),
    "takes with short names": (cell_of_takes(tool=XYZ.T, quat=WXYZ.T), "", POSES, None),
    "takes of matrices": (cell_of_takes(H=NO_LAST_ROW), "", POSES, None),
    "two matrices": (
        text(f"{numbered('a_T_', 16)},{numbered('b_T_', 16)}", BY_COLUMNS, BY_COLUMNS[::-1]),
        *("", POSES, None),
    ),
    "franka_ros2": (franka_ros2, "", POSES, None),
    "a width": (text(f"{HEADER},jaw gap", TIMES, POSES, WIDTHS), "", POSES, WIDTHS),
    "a width in mm": (text(f"{HEADER},grip", TIMES, POSES, 1000 * WIDTHS), "", POSES, WIDTHS),
    "an unknown gripper": (
        text(f"{HEADER},grip", TIMES, POSES, 255 * CLOSED),
        "--gripper hand",
        POSES,
        None,
    ),
    "mirrored fingers": (arrays(t=TIMES, T=MATRICES, gripper_pos=FINGERS), "", POSES, WIDTHS),
    "their sum": (
        arrays(t=TIMES, T=MATRICES, gripper_pos=FINGERS),
        *("--gripper gripper_pos_0+gripper_pos_1", POSES, WIDTHS),
    ),
    "like fingers": (
        arrays(t=TIMES, T=MATRICES, gripper_pos=np.abs(FINGERS)),
        *("--gripper gripper_pos_0", POSES, WIDTHS),
    ),
    "one finger": (
        text(f"{HEADER},finger_joint1", TIMES, POSES, WIDTHS / 2),
        *("--gripper finger_joint1", POSES, WIDTHS),
    ),
    "forces": (text(f"{HEADER},fx,fy,fz", TIMES, POSES, PRESS), "", POSES, None),
    "degrees": (text("t,pan,lift", TIMES, np.degrees(np.c_[PAN, LIFT])), ARM, TOOL, None),
    "percent": (text("t,pan.pos,lift.pos", TIMES, PERCENT), ARM, TOOL, None),
    "percent as degrees": (
        text("t,pan.pos,lift.pos", TIMES, PERCENT),
        f"{ARM} --angles deg",
        TOOL,
        None,
    ),
    "a servo": (
        text("t,pan.pos,lift.pos,gripper.pos", TIMES, PERCENT, 40 - 30 * CLOSED),
        *(f"{ARM} --angles percent", TOOL, CLOSED),
    ),
    "joints among others": (text("", TIMES, 3.2 + 0 * PAN, PAN, LIFT), ARM, TOOL, None),
    "numbered joints": (arrays(t=TIMES, q=np.degrees(np.c_[PAN, LIFT])), ARM, TOOL, None),
}


def offers(said):
    """Only the rate is left for the user to fill in. Of a bare list, each choice is a command."""
    found = re.findall(r"\b(?:use|or) (--[a-z]+ (?!from:).*?)(?= for |[;)]|$)", said, re.MULTILINE)
    for option, choices in re.findall(r"(--[a-z]+) from: ([^;\n]*)", said) if not found else ():
        found += [shlex.join([option, choice]) for choice in choices.split(", ")]
    return [each.replace("--rate HZ", f"--rate {RATE}") for each in found]


@pytest.mark.parametrize("case", CASES)
def test_each_offer_works_and_the_first_is_right(case, tmp_path, monkeypatch, capsys):
    write, given, poses, gripper = CASES[case]
    if "--urdf" in given:
        pytest.importorskip("pinocchio")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "arm.urdf").write_text(URDF)
    file = write(tmp_path)

    def learn(options):
        code = main(["learn", file, "--library", "lib", "--force", *shlex.split(options)])
        return code, capsys.readouterr().err

    offered = offers(learn(given)[1])
    assert offered
    for offer in offered:
        code, said = learn(f"{given} {offer}")
        assert code == 0, (offer, said)
    recording, _ = read_and_hear(file, **options_of(f"{given} {offered[0]}"))
    assert is_right(recording, poses)
    assert gripper is None or recording.gripper == pytest.approx(gripper)


def test_o_t_ee_is_the_measured_pose_of_franka_ros2(tmp_path):
    assert is_right(read_and_hear(franka_ros2(tmp_path), topic="O_T_EE")[0])


@pytest.mark.parametrize(
    ("write", "given", "cause"),
    [
        (text("t,x,y,z,qx,qy,qz", TIMES, POSES[:, :6]), "", "qw is missing beside qx, qy, qz$"),
        (text("t,x,y,z,qx,qz,qw", TIMES, np.delete(POSES, 4, 1)), "", "qy is missing beside"),
        (text("t,x,y,qx,qy,qz,qw", TIMES, np.delete(POSES, 2, 1)), "", "z is missing beside x, y$"),
        (text("t,x,y,z,roll,pitch", TIMES, XYZ, RPY[:, :2]), "", "yaw is missing beside roll"),
        (
            text("x,y,z,qx,qy,qz,qw", 0 * POSES + POSES[0]),
            "",
            "no time column; with.*nothing moves$",
        ),
        (
            text(f"t,{numbered('T', 16)}", TIMES, BY_ROWS + 0.2 * (np.arange(16) > 11)),
            "",
            "last row",
        ),
        (arrays(t=TIMES, T=2 * MATRICES), "", "upper left 3 by 3 is no rotation"),
        (
            arrays(t=TIMES, joint_pos=np.c_[XYZ, RPY]),
            "",
            "for joint angles, give --urdf and --tip$",
        ),
        (
            text(
                "t,deltaX,deltaY,deltaZ,deltaRoll,deltaPitch,deltaYaw",
                TIMES,
                *[VELOCITY / RATE] * 2,
            ),
            *("", "deltaX and the like are steps from row to row"),
        ),
        (arrays(name=np.array("scoop")), ARM, "the file has no numbers that can be read$"),
        (text(HEADER, TIMES, POSES), "--angles percent", "give --urdf and --tip"),
        (text(HEADER, TIMES, POSES), "--episode 1", "has no episodes"),
        (text("t,x,y,z", TIMES, XYZ), "--orientation 0 0 0 2", "must be a unit quaternion"),
    ],
)
def test_where_nothing_would_work_the_cause_is_named(
    write, given, cause, tmp_path, monkeypatch, capsys
):
    if "--urdf" in given:
        pytest.importorskip("pinocchio")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "arm.urdf").write_text(URDF)
    assert main(["learn", write(tmp_path), "--library", "lib", *given.split()]) == 1
    said = capsys.readouterr().err.strip()
    assert re.search(cause, said)
    assert not offers(said)


def test_an_orientation_replaces_the_files_own_with_a_word(tmp_path):
    path = tmp_path / text(HEADER, TIMES, POSES)(tmp_path)
    recording, said = read_and_hear(path, orientation=[1, 0, 0, 0])
    assert is_right(recording, DOWN)
    assert "--orientation replaces the file's own" in said


@pytest.mark.parametrize(
    ("name", "angles"), [("roll_pitch_yaw", RPY), ("ypr", RPY[:, ::-1]), ("quat_wxyz", WXYZ)]
)
def test_an_arrays_name_can_give_the_order(tmp_path, name, angles):
    path = tmp_path / arrays(t=TIMES, position=XYZ, **{name: angles})(tmp_path)
    assert is_right(read_and_hear(path)[0])


@pytest.mark.parametrize(
    "others",
    [
        {"a/gripper_pos": POSES / 10},
        {"b/T": MATRICES, "b/gripper": WIDTHS},
        {"a/two_fingers/head_joint": WIDTHS},
    ],
    ids=["an arm's joints", "another take's", "a folder's name"],
)
def test_no_hint_offers_what_is_not_its_gripper(tmp_path, others):
    path = tmp_path / arrays(**{"a/T": MATRICES, **others})(tmp_path)
    assert "--gripper" not in read_and_hear(path, topic="a/T", rate=RATE)[1]
