"""merge and compare with timings, objects, the gripper and an arm."""

import json
from dataclasses import replace

import numpy as np
import pytest
from example_arms import ARMS, urdf_path
from object_scenes import STILL, among, at
from synthetic import assert_within_limits, chain

from pose_dmp_ros import Library, merge
from pose_dmp_ros.faults import Fault
from pose_dmp_ros.learning.gripper import Grip

STEPS = ("a", "b", "--library", "lib")
CUP = ("--object", "<cup>", 0.5, -0.05, 0.18, 0, 0, 0, 1)
PANDA = ("--urdf", urdf_path("panda"), "--tip", ARMS["panda"][1])


@pytest.fixture(autouse=True)
def library(pose_dmp):
    down, up = chain([((0, 0, -0.2), STILL), ((0, 0, 0.05), STILL)], duration=2.0)
    down = replace(down, grip=Grip(0.08, 0.03, False))
    Library("lib").save(*among([down, up], **{"<cup>": at(0.4, 0, 0.18)}))
    return Library("lib")


def merged(pose_dmp, *options):
    code, out, err = pose_dmp("merge", *STEPS, *options)
    assert (code, err) == (0, "")
    return np.loadtxt(out.splitlines()[1:], delimiter=",")


def test_merge_goes_to_the_object_and_writes_the_gripper(pose_dmp):
    rows = merged(pose_dmp, *CUP, "--dt", 0.01, "--gripper", "b", 0.06)
    assert rows[[0, 200, -1], 1:4] == pytest.approx(
        np.array([[0.4, 0, 0.4], [0.5, -0.05, 0.2], [0.5, -0.05, 0.25]]), abs=2e-5
    )
    assert rows[[199, 200, -1], -1].tolist() == [0.08, 0.03, 0.06]
    assert set(merged(pose_dmp, "--dt", 0.1, "--gripper", "a", "skip")[:, -1]) == {0.08}


def test_merge_hurries_all_but_the_kept_step(pose_dmp):
    rows = merged(pose_dmp, "--timing", "fastest", "--keep-timing", "b", "--stop-after", "a")
    assert_within_limits(rows[:, 1:8])
    # 0.2 m at 0.5 m/s and 2.5 m/s^2 take at least 0.6 s.
    assert 2.6 < rows[-1, 0] < 2.9


def test_compare_says_which_limit_binds_and_shows_the_objects(pose_dmp, tmp_path, monkeypatch):
    monkeypatch.setattr("pose_dmp_ros.cli.comparison.STRATEGIES", ["bridge"])  # quicker
    options = ("--timing", "fastest", *CUP, "--json", "--report", "page.html")
    Library("lib").save_task("job", "steps: [wait: 0.01, a, b]")
    code, out, _ = pose_dmp("compare", "--task", "job", "--library", "lib", *options)
    assert code == 0
    for result in json.loads(out):
        limits = [each["limit"] for each in result["binding_limits"]]
        assert {"linear_speed", "linear_acceleration"} <= set(limits)
        assert result["binding_limits"][-1]["end"] <= result["duration"] < 2
    page = (tmp_path / "page.html").read_text()
    assert "Which limit binds where" in page
    assert "<b>&lt;cup&gt;</b>, shown at 0.400, 0.000, 0.180 m: moved by 112 mm" in page
    assert "<b>a</b>, 2.00 s; then the gripper goes to 30.0 mm" in page


def test_an_arm_refuses_an_object_out_of_its_reach(pose_dmp, refused, library):
    assert len(merged(pose_dmp, *PANDA, *CUP, "--dt", 0.1)) > 40
    for command in ("merge", "compare"):
        assert "step 0 ('a')" in refused(command, *STEPS, *PANDA, *CUP[:2], 1.2, *CUP[3:])
    with pytest.raises(Fault, match=r"step 0 \('a'\)"):
        merge([library.get("a")], objects={"<cup>": at(1.2, 0, 0)}, urdf=PANDA[1], tip=PANDA[3])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--object", "mug", *CUP[2:]), "unknown object 'mug'; the known ones are '<cup>'"),
        ((*CUP, *CUP), "--object is given twice for '<cup>'"),
        ((*CUP[:-1], "one"), "--object <cup> needs the numbers X Y Z QX QY QZ QW"),
        (("--stop-after", "c"), "stop_after names 'c', which is not in the sequence: a, b"),
        (("--gripper", "a", "open"), "--gripper a needs a width in m or `skip`"),
        (PANDA[:2], "give --tip LINK"),
        ((*PANDA, "--start-joints", 0, 1), "7"),
    ],
)
def test_bad_options_are_refused(refused, options, message):
    assert message in refused("merge", *STEPS, *options)
