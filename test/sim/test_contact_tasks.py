"""The built-in tasks that work by touch, in scenes that are not as they were shown."""

import numpy as np
import pytest

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.files.cell import read_cell
from pose_dmp_ros.sim.built_in import EXAMPLES


@pytest.fixture
def changed(tmp_path):
    def cell(task, old, new):
        text = EXAMPLES[task].cell.read_text()
        assert old in text
        (tmp_path / "cell.yaml").write_text(text.replace(old, new))
        return tmp_path / "cell.yaml"

    return cell


def test_the_wipe_keeps_the_force_that_was_shown_on_a_lower_board(simulate, changed, tmp_path):
    cell, log = changed("wipe", "0.5, 0, 0.03]", "0.5, 0, 0.024]"), tmp_path / "log.csv"
    report, _ = simulate("--task", "wipe", "--cell", cell, "--log", log)
    assert report["success"] and report["board_wiped"]
    rows = np.genfromtxt(log, delimiter=",", names=True)
    assert -rows["fz"][np.abs(rows["y"]) < 0.07].mean() == pytest.approx(10, abs=0.5)
    assert report["mean_force"] == pytest.approx(10, abs=0.5)


def test_a_button_that_needs_more_than_the_tasks_force_does_not_click(simulate, changed):
    report, _ = simulate(
        "--task", "button", "--cell", changed("button", "pressed: 6", "pressed: 20")
    )
    assert not report["success"] and not report["button_pressed"] and "error" not in report
    assert 8 < report["peak_force"] < 16


def test_the_peg_finds_a_hole_that_is_off(simulate, changed):
    report, _ = simulate(
        "--task", "peg", "--cell", changed("peg", "0.5, 0, 0.05]", "0.501, -0.001, 0.05]")
    )
    assert report["success"] and report["socket_entered"] and report["peak_force"] < 25


def test_only_a_vessel_has_a_depth(changed):
    with pytest.raises(PoseDmpError, match="has no 'depth'"):
        read_cell(changed("button", "pressed: 6", "pressed: 6, depth: 0.01"))
