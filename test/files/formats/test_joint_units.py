"""Joints in radians, degrees or LeRobot's percent, with and without its calibration file."""

import json

import numpy as np
import pytest
from recording_forms import LIFT, PAN, TIMES, TOOL, URDF, advice_in, is_right, read_and_hear, table

from pose_dmp_ros import PoseDmpError

pytest.importorskip("pinocchio")

JOINTS = np.c_[PAN, LIFT]
DEGREES, PERCENT = "degrees", "percent of each joint's range"
MOTORS = {
    "pan": {"id": 1, "drive_mode": 0, "homing_offset": -900, "range_min": 700, "range_max": 3400},
    "lift": {"id": 2, "drive_mode": 0, "homing_offset": 40, "range_min": 1000, "range_max": 2900},
}
# From the encoder's counts, as LeRobot normalises them.
ENDS = np.array([[motor["range_min"], motor["range_max"]] for motor in MOTORS.values()]).T
COUNTS = ENDS.mean(axis=0) + JOINTS * 4095 / (2 * np.pi)
CALIBRATED = (COUNTS - ENDS[0]) / (ENDS[1] - ENDS[0]) * 200 - 100


@pytest.fixture
def read(tmp_path):
    def read(values, header="pan.pos,lift.pos", urdf=URDF, motors=None, **options):
        (tmp_path / "arm.urdf").write_text(urdf)
        (tmp_path / "take.csv").write_text(table(f"t,{header}", TIMES, values))
        if motors is not None:
            options["calibration"] = tmp_path / "follower.json"
            options["calibration"].write_text(
                motors if isinstance(motors, str) else json.dumps(motors)
            )
        return read_and_hear(
            tmp_path / "take.csv", urdf=tmp_path / "arm.urdf", tip="tool", **options
        )

    return read


@pytest.mark.parametrize(
    ("values", "header", "offered"),
    [
        (JOINTS / 3 * 100, "pan.pos,lift.pos", [PERCENT, DEGREES]),
        (np.degrees(JOINTS), "pan,lift", [DEGREES, PERCENT]),
        ((COUNTS.round() - ENDS.mean(axis=0)) * 360 / 4095, "pan.pos,lift.pos", [DEGREES, PERCENT]),
        (np.degrees(JOINTS) + 60, "pan.pos,lift.pos", [DEGREES]),
        (COUNTS, "pan.pos,lift.pos", []),
    ],
    ids=["LeRobot's names", "other names", "a servo's steps", "beyond 100", "counts"],
)
def test_each_unit_that_fits_is_offered_and_the_likeliest_first(read, values, header, offered):
    with pytest.raises(PoseDmpError, match="these are no radians") as refused:
        read(values, header)
    assert list(advice_in(refused.value)) == offered


def test_degrees_beyond_the_limits_come_last(read):
    with pytest.raises(PoseDmpError) as refused:
        read(np.degrees(JOINTS), "pan,lift", URDF.replace('upper="3"', 'upper="0.5"'))
    assert list(advice_in(refused.value)) == [PERCENT, f"{DEGREES} (unlikely)"]


def test_percent_spans_the_limits_and_says_what_it_cannot_know(read):
    lopsided = URDF.replace('lower="-3"', 'lower="-1"')
    recording, said = read((JOINTS - 1) / 2 * 100, urdf=lopsided, angles="percent")
    assert is_right(recording, TOOL)
    assert "only its calibration file (--calibration) has them" in said


def test_the_calibration_gives_the_true_angles(read):
    recording, said = read(CALIBRATED, motors=MOTORS, angles="percent")
    assert is_right(recording, TOOL)
    assert "ranges from follower.json" in said


def test_renamed_columns_find_their_motors(read):
    values, urdf = np.c_[CALIBRATED, TIMES], URDF.replace('"pan"', '"A1"').replace('"lift"', '"A2"')
    options = {"columns": "t,A1,A2,_", "angles": "percent"}
    motors = {"A1": MOTORS["pan"], "A2": MOTORS["lift"]}
    assert is_right(read(values, "p,l,n", urdf, motors, **options)[0], TOOL)


@pytest.mark.parametrize(
    ("motors", "cause"),
    [
        ("{", "not a calibration in JSON"),
        ({"homing_offset": [1, 2], "motor_names": ["pan", "lift"]}, "older files have none"),
        ({"pan": MOTORS["pan"]}, "no motor for lift.pos; it has pan"),
        (
            {**MOTORS, "lift": {"range_min": 5, "range_max": 5}},
            "lift needs a range_min and a larger",
        ),
    ],
)
def test_a_calibration_that_does_not_fit_is_refused(read, motors, cause):
    with pytest.raises(PoseDmpError, match=f"follower.json: .*{cause}"):
        read(CALIBRATED, motors=motors, angles="percent")


def test_what_is_beyond_100_is_no_percent(read):
    with pytest.raises(PoseDmpError, match="no percent from -100 to 100"):
        read(np.degrees(JOINTS) + 60, angles="percent")


def test_the_state_goes_before_the_action(read):
    header = "action/pan,action/lift,observation.state/pan,observation.state/lift"
    recording, said = read(np.c_[JOINTS[::-1], JOINTS], header)
    assert is_right(recording, TOOL)
    assert "took observation.state" in said


@pytest.mark.parametrize(
    ("header", "columns"),
    [("kArmYaw,kArmPitch", None), ("one,two", "one=arm_yaw_joint,two=arm_pitch_joint")],
)
def test_joints_may_be_spelled_otherwise_and_named_like_angles(read, header, columns):
    urdf = URDF.replace('"pan"', '"arm_yaw_joint"').replace('"lift"', '"arm_pitch_joint"')
    assert is_right(read(JOINTS, header, urdf, columns=columns)[0], TOOL)


def test_each_of_two_arms_without_a_header_is_offered(tmp_path):
    (tmp_path / "arm.urdf").write_text(URDF)
    (tmp_path / "take.csv").write_text(table("", TIMES, JOINTS[::-1], "3.2", JOINTS))
    with pytest.raises(PoseDmpError) as refused:
        read_and_hear(tmp_path / "take.csv", urdf=tmp_path / "arm.urdf", tip="tool")
    offered = [options["columns"] for options in advice_in(refused.value).values()]
    assert offered == ["t,pan,lift,_,_,_", "t,_,_,_,pan,lift"]


def test_a_datasets_own_calibration_is_used(tmp_path):
    pyarrow, parquet = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")
    for folder in ("meta", "data"):
        (tmp_path / folder).mkdir()
    features = {"observation.state": {"names": ["pan.pos", "lift.pos"]}}
    (tmp_path / "meta/info.json").write_text(json.dumps({"features": features}))
    (tmp_path / "calibration.json").write_text(json.dumps(MOTORS))
    (tmp_path / "arm.urdf").write_text(URDF)
    rows = pyarrow.table({"timestamp": TIMES, "observation.state": CALIBRATED.tolist()})
    parquet.write_table(rows, tmp_path / "data/episode_000000.parquet")
    recording, _ = read_and_hear(tmp_path, urdf=tmp_path / "arm.urdf", tip="tool", angles="percent")
    assert is_right(recording, TOOL)
