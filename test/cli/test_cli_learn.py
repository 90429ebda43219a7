"""`pose-dmp learn`, `list` and the help."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread
from synthetic import distance_from_line, move

import pose_dmp_ros
from benchmarks.takes import layout, misses, write_takes
from pose_dmp_ros import Library, learn, read_recording, segment
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.output import plots
from pose_dmp_ros.cli.output.pictures import fit_figure

LIB = ("--library", "lib")


def write_move(name, duration=2.0, header="t,x,y,z,qx,qy,qz,qw"):
    shown = move(offset=(0.3, 0, 0), duration=duration)
    rows = np.column_stack([shown.times, shown.poses])
    np.savetxt(name, rows, delimiter=",", header=header, comments="")
    return name


def listed(pose_dmp):
    code, out, _ = pose_dmp("list", *LIB, "--json")
    assert code == 0
    return {entry["id"]: entry["duration"] for entry in json.loads(out)}


@pytest.mark.parametrize(
    ("options", "ids"),
    [
        ([], ["sugar_1", "sugar_2", "sugar_3"]),
        (["--name", "7"], ["7_1", "7_2", "7_3"]),
        (["--names", "1, no,a b"], ["1", "no", "a b"]),
        (["--no-segment"], ["sugar"]),
    ],
)
def test_each_segment_is_named_printed_and_listed(pose_dmp, sugar, options, ids):
    code, out, err = pose_dmp("learn", sugar, *LIB, *options)
    assert (code, err) == (0, "")
    durations = listed(pose_dmp)
    assert sorted(durations) == sorted(ids)
    for id, line in zip(ids, out.splitlines()[1:], strict=True):
        assert re.fullmatch(rf"{id} .* {durations[id]:.2f} s +\d+ +0\.\d+ mm +0\.\d+ deg", line)
    table = pose_dmp("list", *LIB).out.splitlines()[1:]
    assert [line.split("  ")[0] for line in table] == list(durations)


def test_options_reach_the_primitive(pose_dmp):
    options = "--no-segment --kernels 17 --stiffness 64 --rate 50 --unit cm --frame base"
    assert pose_dmp("learn", write_move("a.csv"), *LIB, *options.split()).code == 0
    primitive = Library("lib").get("a")
    assert (primitive.kernels, primitive.stiffness, primitive.duration) == (17, 64, 4)
    assert (primitive.frame, primitive.source) == ("base", "a.csv")
    assert primitive.goal[:3] == pytest.approx([0.007, 0, 0.004])


def test_several_files_are_takes_of_one_primitive(pose_dmp):
    files = write_move("a.csv", 2), write_move("b.csv", 3)
    assert pose_dmp("learn", *files, *LIB, "--name", "scoop", "--plot", "fit.png").code == 0
    assert listed(pose_dmp) == {"scoop": pytest.approx(2.5)}


def test_an_assumption_is_one_line_on_stderr(pose_dmp):
    code, _, err = pose_dmp("learn", write_move("a.csv", header=""), *LIB)
    assert code == 0
    assert re.fullmatch(r"pose-dmp: warning: a.csv: no header; assumed .*\n", err)


def test_replacing_takes_force(pose_dmp, refused):
    pose_dmp("learn", write_move("a.csv", 2), *LIB, "--no-segment")
    again = ("learn", write_move("a.csv", 3), *LIB, "--no-segment")
    assert "--force" in refused(*again)
    assert listed(pose_dmp) == {"a": 2}
    assert pose_dmp(*again, "--force").code == 0
    assert listed(pose_dmp) == {"a": 3}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("missing.csv", "missing.csv: No such file"),
        ("--names a,b", "found 3 segments"),
        ("--names a,b,a", "'a' is given twice"),
        ("--names a,b --no-segment", "give 1 primitive"),
        ("--name ../up", "cannot be an ID"),
        ("--name a --names b", "not allowed with"),
        ("--kernels 0", "kernels is 0"),
        ("--kernels many", "invalid int value"),
        ("--rate -1e-3", "--rate is -0.001"),
        ("--plot fit.doc", "a plot can be .png"),
        ("--plot nowhere/fit.png", "nowhere/fit.png: No such file"),
    ],
)
def test_a_refusal_leaves_nothing_behind(refused, sugar, options, message):
    assert message in refused("learn", sugar, *options.split(), *LIB)
    assert not list(Path().iterdir())


def test_the_plot_is_a_picture(pose_dmp, sugar):
    assert pose_dmp("learn", sugar, *LIB, "--names", "$a,b$,$^$", "--plot", "fit.png").code == 0
    assert imread("fit.png").std() > 0.05


def test_the_plot_shows_the_demonstration_the_cuts_and_the_fit(sugar):
    shown = read_recording(sugar)
    primitives = [learn(part) for part in segment(shown)]
    axes = fit_figure(shown, primitives, [0.0, 8.0, 15.0]).axes[0]
    assert np.array_equal(axes.lines[0].get_ydata(), shown.positions[:, 0])
    assert [line.get_xdata()[0] for line in axes.lines[3::3]] == [0, 8, 15]
    assert [cut[0, 0] for cut in axes.collections[0].get_segments()][:3] == [0, 8, 15]


def test_each_take_has_its_own_objects_and_is_plotted(pose_dmp, refused, monkeypatch):
    files, objects = write_takes(Path(), "a phone by that bin")
    command, figures = ("learn", *files, *LIB, "--gripper", "width"), []
    flags = [word for name, at in objects for word in ("--object", name, *(f"{v:f}" for v in at))]
    assert "and take_2.csv close the gripper" in refused(*command)
    assert "'cube' is given twice; give it once, or once for each of the 3" in refused(
        *command, *flags[:-18]
    )
    monkeypatch.setattr(plots, "save_figure", lambda figure, _: figures.append(figure))
    code, out, err = pose_dmp(*command, *flags, "--plot", "takes.png")
    assert code == 0 and "does not depend on the object 'phone'" in err
    assert re.search(r"with cube +closes.*\n.*stays put +opens", out)
    scene = layout(np.random.default_rng(1), ("cube", "phone"))
    assert misses(Library("lib").primitives(), scene).max() < 0.003
    above = next(axes for axes in figures[0].axes if axes.get_title() == "from above")
    drawn = [line.get_xydata() for line in above.lines if "takes" in line.get_label()]
    for line, file in zip(drawn, files, strict=True):
        assert distance_from_line(line, np.loadtxt(file, delimiter=",", skiprows=1)[:, 1:3]) < 1e-3


def test_list_reports_a_damaged_file_and_keeps_its_json_clean(pose_dmp, refused):
    assert "no library at lib" in refused("list", *LIB)
    pose_dmp("learn", write_move("a.csv"), *LIB, "--no-segment")
    Path("lib/bad.json").write_text("{")
    assert listed(pose_dmp) == {"a": 2}
    assert "bad.json" in pose_dmp("list", *LIB).err


COMMANDS = ["learn", "list", "edit", "merge", "compare", "simulate", "demo"]
COMMANDS += ["status", "record", "run", "pause", "resume", "stop"]


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_help_has_examples_that_parse(pose_dmp, command):
    code, out, _ = pose_dmp(*command.split(), "--help")
    examples = out.partition("example:\n")[2].splitlines()
    assert code == 0
    assert examples
    for example in examples:
        assert parser().parse_args(shlex.split(example)[1:]).command.startswith(command)


def test_help_does_not_wait_for_numpy():
    command = [sys.executable, "-X", "importtime", "-m", "pose_dmp_ros.cli", "--help"]
    root = Path(pose_dmp_ros.__file__).parents[1]
    imports = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True).stderr
    assert "argparse" in imports
    assert "numpy" not in imports
