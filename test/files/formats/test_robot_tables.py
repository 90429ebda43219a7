"""Tables as robots and their tools write them, where names or data settle the meaning."""

import re

import numpy as np
import pytest
from recording_forms import (
    ABC,
    BY_COLUMNS,
    BY_ROWS,
    PAN,
    POSES,
    ROTVEC,
    RPY,
    TIMES,
    WXYZ,
    XYZ,
    XYZW,
    is_right,
    numbered,
    read_and_hear,
    table,
)

from pose_dmp_ros import PoseDmpError, read_recording

STAMP = np.column_stack(divmod(1_700_000_000 * 10**9 + 50_000_000 * np.arange(41), 10**9))
UR = numbered("actual_TCP_pose_", 6)
JOINTS = np.tile(PAN[:, None], 6)


def names(pattern, axes="x y z qx qy qz qw"):
    return ",".join(pattern.format(axis) for axis in axes.split())


def motive(*bodies, settings="Rotation Type,Quaternion,Length Units,Millimeters"):
    rows = [",Type", ",Name", ",ID", ",", "Frame,Time (Seconds)"]
    for i, body in enumerate(bodies):
        rows[0] += ",Rigid Body" * 8 + ",Rigid Body Marker" * 3
        rows[1] += f",{body}" * 8 + f",{body}:Marker1" * 3
        rows[2] += f",{i}" * 11
        rows[3] += ",Rotation" * 4 + ",Position" * 3 + ",Mean Marker Error" + ",Position" * 3
        rows[4] += ",X,Y,Z,W,X,Y,Z,,X,Y,Z"
    parts = [p for i in range(len(bodies)) for p in (XYZW, 1000 * XYZ + i, "0.1", "", "", "")]
    head = "\n".join([f"Format Version,1.23,Take Name,synthetic,{settings}", "", *rows])
    return table(head, np.arange(41), TIMES, *parts)


def listed(rows):
    return [f'"{row}"' for row in rows.tolist()]


SETTLED = {
    "RTDE": (
        table(
            f"timestamp,{numbered('actual_q_', 6)},{UR},{numbered('actual_TCP_speed_', 6)}",
            *(5000 + TIMES, JOINTS, XYZ, ROTVEC, JOINTS),
            separator=" ",
        ),
        "read actual_TCP_pose as a position and a rotation vector",
    ),
    "named rotation vector": (
        table("t,x,y,z,rotvec_x,rotvec_y,rotvec_z", TIMES, XYZ, ROTVEC),
        "a rotation vector",
    ),
    "KUKA": (
        table("Time,X,Y,Z,A,B,C", TIMES, 1000 * XYZ, ABC, separator=";"),
        "KUKA.*degrees.*milli",
    ),
    "KUKA RSI": (
        table(
            f"Timestamp,{names('{}_RIst', 'X Y Z A B C')},IPOC",
            *([f"2024-09-24 14:05:{int(t + 0.7):02}" for t in TIMES], 1000 * XYZ, ABC),
            1210441551 + 50 * np.arange(41),
        ),
        "read X_RIst to C_RIst",
    ),
    "by columns": (table(f"time,{numbered('O_T_EE_', 16)}", TIMES, BY_COLUMNS), "column by column"),
    "by rows": (table(f"time,{numbered('T', 16, 1)}", TIMES, BY_ROWS), "row by row"),
    "rostopic": (
        table(f"%time,{numbered('field.O_T_EE', 16)}", 1e9 * TIMES, BY_COLUMNS),
        "column by column",
    ),
    "matrix without a header": (table("", TIMES, BY_COLUMNS), "column by column"),
    "3 by 4": (table("", TIMES, BY_ROWS[:, :12], separator=" "), "3 by 4"),
    "named entries": (
        table("t,r11,r12,r13,x,r21,r22,r23,y,r31,r32,r33,z", TIMES, BY_ROWS[:, :12]),
        "a rotation matrix",
    ),
    "lists": (table("time,O_T_EE,note", TIMES, listed(BY_COLUMNS), "ok"), "column by column"),
    "numpy's lists": (
        table(
            "t,actual_TCP_pose", TIMES, [f"[{' '.join(map(str, r))}]" for r in np.c_[XYZ, ROTVEC]]
        ),
        "a rotation vector",
    ),
    "EuRoC": (
        table(
            f"#timestamp [ns],{names('p_RS_R_{} [m]', 'x y z')},{names('q_RS_{} []', 'w x y z')},"
            + names("v_RS_R_{} [m s^-1]", "x y z"),
            *(1e9 * TIMES, XYZ, WXYZ, XYZ),
            separator=", ",
        ),
        "read p_RS_R_x.* as a position and a quaternion",
    ),
    "camel case": (
        table(
            f"Time,{names('ToolPos{}', 'X Y Z')},{names('ToolRot{}', 'W X Y Z')}", TIMES, XYZ, WXYZ
        ),
        "read ToolPosX to ToolRotZ",
    ),
    "Motive": (motive("tool"), "Motive"),
    "echo": (table("", STAMP, "base", POSES), "ros2 topic echo"),
    "echo from a spreadsheet": (
        table("", 1.0 * STAMP, "base", POSES, separator=";").replace(".", ","),
        "ros2 topic echo",
    ),
    "echo without a frame": (table("", STAMP, "", POSES), "ros2 topic echo"),
    "echo of odometry": (table("", STAMP, "base", "tool", POSES, np.zeros((41, 78))), "ros2 topic"),
    "pandas' numbers": (table(numbered("", 8), TIMES, POSES), "assumed the columns t x y z qx"),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "take.csv").write_text(text)
        return tmp_path / "take.csv"

    return save


@pytest.mark.parametrize("form", SETTLED)
def test_it_is_read_and_one_line_says_how(saved, form):
    text, how = SETTLED[form]
    recording, said = read_and_hear(saved(text))
    assert is_right(recording)
    assert re.fullmatch(f"take.csv: .*{how}.*", said)


@pytest.mark.parametrize(
    "header",
    [
        names("arm_r_{}"),  # the right arm, and no rx
        names("traj_{}"),
        f"{names('tool_{}', 'x y z')},qx,qy,qz,qw",
        f"{names('pos_left_{}', 'x y z')},{names('pos_left_{}', 'qx qy qz qw')}",
    ],
)
def test_plain_names_need_no_explaining(saved, header):
    extra = f"{names('{}_vel', 'x y z roll pitch yaw')},{numbered('hand', 16)}"
    recording, said = read_and_hear(
        saved(table(f"t,{header},{extra}", TIMES, POSES, JOINTS, BY_ROWS + 1))
    )
    assert is_right(recording)
    assert not said


SEVERAL = {
    "actual_TCP_pose, target_TCP_pose": table(
        f"timestamp,{UR},{numbered('target_TCP_pose_', 6)}", TIMES, XYZ, ROTVEC, XYZ + 0.001, ROTVEC
    ),
    "RIst, RSol": table(
        f"t,{names('{}_RIst', 'X Y Z A B C')},{names('{}_RSol', 'X Y Z A B C')}",
        *(TIMES, 1000 * XYZ, ABC, 1000 * XYZ + 1, ABC),
    ),
    "O_T_EE, O_T_EE_d": table(
        f"t,{numbered('O_T_EE_', 16)},{numbered('O_T_EE_d_', 16)}",
        *(TIMES, BY_COLUMNS, BY_COLUMNS + 0.001 * np.isin(np.arange(16), (12, 13, 14))),
    ),
    "left, right": table(
        f"t,{names('{}_left')},{names('{}_right')}", TIMES, POSES, XYZ + 0.001, XYZW
    ),
    "1, 2": table(f"t,{names('{}1')},{names('{}2')}", TIMES, POSES, XYZ + 0.001, XYZW),
    "Rigid Body 1, Rigid Body 10": motive("Rigid Body 1", "Rigid Body 10"),
}


@pytest.mark.parametrize("choices", SEVERAL)
def test_several_poses_are_listed_and_each_can_be_chosen(saved, choices):
    path = saved(SEVERAL[choices])
    with pytest.raises(PoseDmpError, match=f"choose with --topic from: {choices}$"):
        read_recording(path)
    for i, topic in enumerate(choices.split(", ")):
        assert is_right(read_and_hear(path, topic=topic)[0], np.c_[XYZ + 0.001 * i, XYZW])


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (table("", "tool", WXYZ, TIMES, XYZ), "_,qw,qx,qy,qz,t,x,y,z"),
        (
            table("Zeit,a,b,c,d,e,f", 1000 * TIMES, 1000 * XYZ, ROTVEC),
            "t_ms,x_mm,y,z,rotvec_x,rotvec_y,rotvec_z",
        ),
        (table("", TIMES, POSES, JOINTS), "t,x,y,z,qx,qy,qz,qw,..."),
        (table("", STAMP, "base", POSES), ["sec", "nanosec", "frame_id", *names("{}").split(",")]),
        (table("Zeit,x,y,z,qx,qy,qz,s", TIMES, POSES), "Zeit=t,s=qw"),
    ],
)
def test_columns_names_them(saved, text, columns):
    assert is_right(read_and_hear(saved(text), columns=columns)[0])


BENT = BY_ROWS.copy()
BENT[7, 0] += 0.5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("", TIMES, POSES), {"columns": "x,y,z,qx,qy,qz,qw"}, "7 names, but there are 8"),
        (table("", TIMES, POSES), {"columns": "t,e,f,g,i,j,k,l"}, "--columns must name x, y, z"),
        (SETTLED["KUKA"][0], {"columns": "D=yaw"}, "renames 'D', but the file has Time, X"),
        (table("t,x,y,z,roll_deg,pitch,yaw", TIMES, XYZ, RPY), {"angles": "rad"}, "are in deg"),
        (table("", TIMES, POSES), {"angles": "grad"}, "use deg or rad"),
        (table(f"t,{numbered('T', 16)}", TIMES, BENT), {}, "row 9: the matrix is no rotation"),
        (table(f"t,{numbered('T', 16)}", TIMES, 2 * BY_ROWS), {}, "T has 16 numbers, but is no 4"),
        (motive("tool", settings="Rotation Type,XYZ"), {}, "rotation type Quaternion"),
        (
            table("", STAMP, "base", ["a", "b"] * 20 + ["a"], POSES),
            {},
            r"child_frame_id changes \(a, b",
        ),
        (table("", TIMES, POSES), {"object_frames": ["cup"]}, "only a bag has frames"),
    ],
    ids=range(10),
)
@pytest.mark.filterwarnings("ignore::pose_dmp_ros.PoseDmpWarning")
def test_refusals(saved, text, options, message):
    with pytest.raises(PoseDmpError, match=message):
        read_recording(saved(text), **options)
