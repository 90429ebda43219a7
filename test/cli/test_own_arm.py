"""A user's own arm: its log of joints, its cell, and one meaning for both in every command."""

import json
import re
import shlex

import numpy as np
import pytest
from example_arms import UR5_READY, example_arm
from synthetic import profile

from pose_dmp_ros import Library
from pose_dmp_ros.cli.main import main

UR5 = example_arm("ur5")
URDF = "package://example-robot-data/robots/ur_description/urdf/ur5_robot.urdf"
THERE = UR5_READY + np.array([0.5, 0.1, 0.1, -0.2, 0, 0])
FLANGE = UR5.tool_poses(THERE)


@pytest.fixture
def learn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    times = np.linspace(0, 3, 301)
    rows = np.column_stack([times, UR5_READY + profile(times / 3)[:, None] * (THERE - UR5_READY)])
    np.savetxt(
        "log.csv", rows, delimiter=",", header=",".join(["t", *UR5.joint_names]), comments=""
    )
    return lambda *more: main(["learn", "log.csv", "--library", "my lib", "--names", "a", *more])


def write_cell(tmp_path, **more):
    (tmp_path / "cell.yaml").write_text(json.dumps({"arm": {"urdf": URDF, "tip": "tool0"}, **more}))


def test_a_cells_gripper_moves_the_point_that_is_learned(learn, tmp_path):
    assert learn("--urdf", URDF, "--tip", "tool0") == 0
    assert Library("my lib").get("a").goal[:3] == pytest.approx(FLANGE[:3], abs=1e-4)
    write_cell(tmp_path, gripper="parallel")
    assert learn("--cell", "cell.yaml", "--force") == 0
    goal = Library("my lib").get("a").goal
    assert np.linalg.norm(goal[:3] - FLANGE[:3]) == pytest.approx(0.105, abs=1e-4)


def test_merge_goes_to_where_the_cell_has_an_object(learn, tmp_path):
    shown = FLANGE[:3] - np.array([0, 0, 0.06])
    assert (
        learn("--urdf", URDF, "--tip", "tool0", "--object", "part", *map(str, shown), *"0001") == 0
    )
    moved = shown + np.array([0.05, -0.03, 0])
    write_cell(tmp_path, bodies={"part": {"sphere": 0.01, "pose": moved.tolist()}})
    assert main(["merge", "a", "--library", "my lib", "--cell", "cell.yaml", "-o", "out.csv"]) == 0
    end = np.loadtxt("out.csv", delimiter=",", skiprows=1)[-1, 1:4]
    assert end == pytest.approx(FLANGE[:3] + moved - shown, abs=1e-4)


@pytest.mark.parametrize("edit", ["--nudge 0 0 0.01", "--split 1.5", "--rename b", "--remove"])
def test_the_offer_to_undo_runs_as_printed(learn, capsys, edit):
    learn("--urdf", URDF, "--tip", "tool0")
    assert main(["edit", "a", "--library", "my lib", *edit.split()]) == 0
    assert main(shlex.split(re.search("`pose-dmp (.*)`", capsys.readouterr().out)[1])) == 0
    assert Library("my lib").get("a").goal[:3] == pytest.approx(FLANGE[:3], abs=1e-4)
