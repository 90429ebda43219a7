import json

import numpy as np
import pytest
from matplotlib.image import imread

from pose_dmp_ros import Library, PoseDmpError
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.sim.output.picture import save_run_picture
from pose_dmp_ros.sim.output.report import print_report
from pose_dmp_ros.sim.scene import empty_scene

pytestmark = pytest.mark.usefixtures("sim_extra")


def test_without_ids_it_runs_the_sugar_task(capfd):
    assert main(["simulate", "--strategy", "bridge", "--json"]) == 0
    report = json.loads(capfd.readouterr().out)
    assert report["success"] is True
    assert set(report) == {
        "success",
        "duration",
        "grains_in_cup",
        "grains_spilled",
        "collisions",
        "max_tracking_error",
        "bodies",
    }


@pytest.mark.parametrize("name", ["tud_simple/pickplace_1.csv", "robottasks9/scoop_1.csv"])
def test_a_real_recording_runs_in_the_empty_scene(recordings, name, tmp_path, capsys):
    library = ["--library", str(tmp_path)]
    assert main(["learn", str(recordings / name), *library]) == 0
    capsys.readouterr()
    assert main(["list", *library, "--json"]) == 0
    ids = [entry["id"] for entry in json.loads(capsys.readouterr().out)]
    assert main(["simulate", *ids, *library, "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    demonstrated = sum(Library(tmp_path).get(id).demonstration.duration for id in ids)
    assert report["duration"] == pytest.approx(demonstrated, abs=0.2)
    assert report["max_tracking_error"] < 0.005
    assert report["bodies"] == {} and "grains_in_cup" not in report


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        (["scoop"], "--library"),
        (["--library", "lib"], "IDs"),
        (["--strategy", "fast"], "'fast'"),
        (["--time-scale", "0.2"], "would fit"),
        (["--sim", "gazebo"], "./dev gazebo"),
        (["--task", "stir"], "choose from sugar, pick_place"),
        (["--cell", "none.yaml"], "give the IDs or the --task"),
        (["--cell", "none.yaml", "--task", "sugar"], "none.yaml: No such file"),
        (["--log", "no/log.csv"], "cannot write the log"),
        (["--payload", "-1"], "from 0 to 3"),
        (["--payload", "nan"], "from 0 to 3"),
        (["--gripper", "pour", "0.04"], "fingers that move"),
        (["--task", "pick_place", "--gripper", "lift", "0.04"], "pick, place, withdraw"),
        (
            [
                "--object",
                "cup",
                ".5",
                ".1",
                "0",
                "0",
                "0",
                "0",
                "1",
                "--move",
                "cup",
                "0",
                "0",
                "0",
            ],
            "both a pose and a --move",
        ),
        (["--no-block"], "the pick_place task has one"),
        (["--keep-timing", "stir"], "scoop, pour, retreat"),
        (["--move", "block", "0", "0", "0"], "choose from table, bowl, cup"),
        (["--move", "cup", "0", "left", "0"], "DX DY YAW"),
        (["--move", "cup", "0", "nan", "0"], "finite"),
        (["--move", "cup", "5", "3", "0"], "in metres"),
        (["--move", "cup", "-0.5", "-0.1", "0"], "arm's base"),
        (["--move", "cup", "0", "-0.1", "0"], "into the bowl"),
        (["--move", "cup", "0", "0", "0"] * 2, "twice"),
        (["--task", "pick_place", "--move", "tray", "0", "-0.3", "0"], "move them apart"),
    ],
)
def test_what_cannot_run_is_one_line_on_stderr(arguments, fault, capsys, monkeypatch, tmp_path):
    for variable in ("PATH", "XDG_CACHE_HOME"):  # no Gazebo in either
        monkeypatch.setenv(variable, str(tmp_path))
    assert main(["simulate", *arguments]) == 1
    out, err = capsys.readouterr()
    assert (out, len(err.splitlines())) == ("", 1)
    assert fault in err


def test_a_goal_out_of_reach_fails_and_says_by_how_much(tmp_path, capsys):
    times = np.linspace(0, 3, 301)
    rows = np.column_stack([times, np.tile((0.4, 0, 0.4, 1, 0, 0, 0), (301, 1))])
    rows[:, 1] += 0.55 * (times / 3 - np.sin(2 * np.pi * times / 3) / (2 * np.pi))
    np.savetxt(tmp_path / "out.csv", rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw", comments="")
    library = ["--library", str(tmp_path / "library")]
    assert main(["learn", str(tmp_path / "out.csv"), "--no-segment", *library]) == 0
    capsys.readouterr()
    assert main(["simulate", "out", *library, "--json"]) == 1
    out, err = capsys.readouterr()
    report = json.loads(out)
    # Stretched, the wrist is 0.72 m from the shoulder. A hand that points down adds 0.09 m.
    assert not report["success"] and 0.08 < report["distance_from_goal"] < 0.2
    assert f"{1000 * report['distance_from_goal']:.1f} mm" in err


def test_a_load_that_holds_the_tool_below_the_goal_fails(tmp_path, capsys):
    soft = ["--task", "pick_place", "--timing", "fastest", "--arm", "soft", "--payload", "0.7"]
    assert main(["simulate", *soft]) == 1
    assert "from the goal" in capsys.readouterr().err


def test_the_plain_report_leads_with_the_verdict(capsys):
    print_report({"duration": 14.4, "success": False, "max_tracking_error": 0.0042}, as_json=False)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines == ["success NO", "duration 14.40 s", "max tracking error 4.2 mm"]


@pytest.mark.parametrize("sugar", [True, False])
def test_the_picture_shows_the_bowl_only_in_the_sugar_scene(scene, sugar, tmp_path):
    scene = scene if sugar else empty_scene((0.4, 0, 0.3, 1, 0, 0, 0))
    poses = scene.start_pose + np.outer(np.linspace(0, 0.2, 50), np.eye(7)[1])
    run = (scene, np.arange(50) / 10, poses, poses + 0.001, {}, "a run")
    save_run_picture(tmp_path / "run.png", *run)
    red, _, blue, _ = np.moveaxis(imread(tmp_path / "run.png"), 2, 0)
    assert np.count_nonzero(red > blue + 0.4) > 500  # the measured path
    assert (np.count_nonzero(blue > red + 0.4) > 500) == sugar
    with pytest.raises(PoseDmpError, match="cannot write the picture"):
        save_run_picture(tmp_path / "no" / "run.png", *run)
