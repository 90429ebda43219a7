"""A user's own task, cell and parameters."""

import numpy as np
import pytest
from cells import GRID_TASK, grid_cell, pick_place_cell

from pose_dmp_ros import Library
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.sim.built_in import example_primitives

pytestmark = pytest.mark.usefixtures("sim_extra")


@pytest.fixture
def library(tmp_path):
    Library(tmp_path / "library").save(*example_primitives("pick_place"))
    return tmp_path / "library"


def written(file, text):
    file.write_text(text)
    return file


def test_a_stored_task_moves_six_blocks_onto_a_grid(simulate, library, tmp_path):
    cell, places = grid_cell(tmp_path)
    Library(library).save_task("pallet", GRID_TASK)
    report, _ = simulate("--task", "pallet", "--library", library, "--cell", cell)
    assert report["success"], report
    for name, place in places.items():
        assert np.linalg.norm(np.subtract(report["bodies"][name][:3], place)) < 0.003


def test_a_body_in_the_way_is_refused_unless_it_stands_elsewhere(simulate, tmp_path, capsys):
    cell = written(
        tmp_path / "cell.yaml", "bodies: {wall: {box: [0.2, 0.01, 0.2], pose: [0.5, 0.14, 0.2]}}"
    )
    times = np.linspace(0, 1.5, 151)
    rows = np.column_stack([times, np.tile((0.5, 0, 0.25, 1, 0, 0, 0), (151, 1))])
    rows[:, 2] += 0.02 * (1 - np.cos(np.pi * times / 1.5))
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw", comments="")
    library, far = ["--library", str(tmp_path / "library")], "--object wall 2 2 2 0 0 0 1"
    assert main(["learn", str(tmp_path / "a.csv"), "--no-segment", *library, *far.split()]) == 0
    assert main(["simulate", "a", *library, "--cell", str(cell)]) == 1
    assert "m into 'wall'" in capsys.readouterr().err
    elsewhere = "--object wall 1 1 1 0 0 0 1"
    report, _ = simulate("a", *library, "--cell", cell, *elsewhere.split())
    assert report["success"] and report["collisions"] == 0


def test_the_users_limits_and_leads_count(simulate, tmp_path):
    task = written(tmp_path / "task.yaml", "steps: [move_by: [0, 0.1, 0]]")
    config = """/**:
      ros__parameters: {frame_id: other, limits: {linear_speed: 5e-2}, default_timing: fastest}"""
    leads = "\nmerger: {ros__parameters: {lead_time: 0.115, rate: 500.0}}"
    plain, led = (
        simulate("--task", task, "--arm", "soft", "--config", written(tmp_path / "c.yaml", text))[0]
        for text in (config, config + leads)
    )
    assert 0.1 / 0.05 < plain["duration"] < 3
    # Without a lead, it trails by its speed times damping over stiffness as well.
    assert plain["max_tracking_error"] - led["max_tracking_error"] > 0.5 * 0.05 * 40 / 400


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("trim: {gian: 1}", "no parameter trim.gian; choose from trim.gain"),
        ("lead_time: 2", "lead_time is 2.0; it must be from 0 to 0.3"),
        ("merger: {ros__parameters: {rate: 500}}", "it sets no limit"),
        ("limits: {workspace_max: [1, 1, 0.1]}", "workspace"),
    ],
)
def test_parameters_that_do_not_fit_are_refused(tmp_path, capsys, text, fault):
    assert main(["simulate", "--config", str(written(tmp_path / "c.yaml", text))]) == 1
    assert fault in capsys.readouterr().err


def test_a_cells_arm_is_checked_for_reach_by_merge_and_by_simulate(library, tmp_path, capsys):
    task = [
        "pick",
        "place",
        "--library",
        str(library),
        "--cell",
        str(pick_place_cell(tmp_path, "xarm7")),
    ]
    assert main(["merge", *task, "-o", str(tmp_path / "out.csv")]) == 0
    for command in ("merge", "simulate"):
        assert (
            main(
                [command, *task, *["--object", "tray", "0.9", "0.18", "0.004", "0", "0", "0", "1"]]
            )
            == 1
        )
        assert "reach" in capsys.readouterr().err
