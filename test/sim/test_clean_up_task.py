"""The task with everything in it, judged by the physics."""

import numpy as np
import pytest

from pose_dmp_ros.files.cell import read_cell
from pose_dmp_ros.sim.built_in import CLEAN_UP, build_cell, example_primitives
from pose_dmp_ros.sim.planner_cell import write_planner_cell
from pose_dmp_ros.sim.success import judge


def test_the_soft_arm_wipes_a_tray_that_is_higher_than_it_is_told(simulate, tmp_path):
    log = tmp_path / "log.csv"
    report, _ = simulate("--task", "clean_up", "--arm", "soft", "--compensate", "--log", log)
    assert report["success"] and report["tray_wiped"] and report["sponge_in_place"]
    rows = np.genfromtxt(log, delimiter=",", names=True)
    stroke = rows[(rows["z"] < 0.05) & (rows["y"] > 0.22) & (rows["y"] < 0.34)]
    weight = 0.14 * 9.81  # the log has what the fingers apply to the sponge
    assert weight - stroke["fz"].mean() == pytest.approx(10, abs=0.7)
    shown = example_primitives("clean_up")[2].start[2]
    assert stroke["z"][0] - shown == pytest.approx(0.008, abs=0.003)


@pytest.mark.usefixtures("sim_extra")
@pytest.mark.parametrize(("aside", "back"), [(0.0, True), (0.009, True), (0.011, False)])
def test_a_body_is_back_only_near_where_it_started(aside, back):
    cell = build_cell("clean_up", {"sponge": (0.05, 0, 0)})
    pose = np.array([0.57, -0.31 + aside, 0.025, 0, 0, 0, 1])
    assert judge(cell, {"sponge": pose}, pose, held=())[0] == back


@pytest.mark.usefixtures("sim_extra")
def test_the_demos_sequencer_gets_the_moved_bodies_and_the_panda(tmp_path):
    moved = build_cell("clean_up", {"carton": (0.03, 0.01, 0)})
    write_planner_cell(CLEAN_UP.cell, moved, True, tmp_path / "copy.yaml")
    copy = read_cell(tmp_path / "copy.yaml")
    assert copy.bodies["carton"].pose[:3] == pytest.approx([0.53, -0.01, 0.12])
    assert copy.bodies["tray"].pose[2] == 0.004 and copy.robot.arm.tip == "panda_hand_tcp"
