"""Libraries pass between this release and the earlier ones' own code. It needs the git history."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from synthetic import HOME, move

from pose_dmp_ros import Library, learn
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.learning.objects import FIXED, Anchor
from pose_dmp_ros.learning.still import standing_at

RELEASES = ("af7a3b8", "6be07bf")
ROOT = Path(__file__).parents[2]


@pytest.fixture
def released(tmp_path, request):
    release = getattr(request, "param", RELEASES[-1])
    command = ["sh", "-c", 'git -C "$0" archive $1 pose_dmp_ros | tar -x', ROOT, release]
    if subprocess.run(command, cwd=tmp_path, capture_output=True).returncode:
        pytest.skip(f"this checkout lacks the commit {release}")

    def pose_dmp(*arguments, refused=False):
        command = [sys.executable, "-m", "pose_dmp_ros.cli", *arguments, "--library", "lib"]
        environment = os.environ | {"PYTHONPATH": ""}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert (bool(done.returncode), bool(done.stderr)) == (refused, refused), done.stderr
        return done.stderr or done.stdout

    return pose_dmp


@pytest.mark.parametrize("released", RELEASES, indirect=True)
def test_what_a_release_has_learned_gives_the_same_motion_now(released, tmp_path):
    released("learn", "pose_dmp_ros/sim/sugar.csv", "--name", "sugar")
    merge = ["merge", "sugar_1", "sugar_2", "sugar_3", "--strategy", "bridge", "--dt", "0.01"]
    then = np.loadtxt(released(*merge).splitlines(), delimiter=",", skiprows=1)
    assert main([*merge, "--library", str(tmp_path / "lib"), "-o", str(tmp_path / "now.csv")]) == 0
    assert np.abs(np.loadtxt(tmp_path / "now.csv", delimiter=",", skiprows=1) - then).max() < 1e-9


def test_with_tasks_edits_and_a_taught_pose(released, tmp_path):
    library = Library(tmp_path / "lib")
    library.save(learn(move(offset=(0.2, 0, 0)), "reach"), standing_at(HOME, "home", "", {}))
    library.save_task("tidy", "steps: [{move_to: home}, reach]")
    for edit in (["--nudge", "0", "0", "0.01"], ["--split", "1"]):
        assert main(["edit", "reach", "--library", str(library.path), *edit]) == 0
    assert [each["id"] for each in json.loads(released("list", "--json"))] == library.ids()
    last = released("merge", "home", "reach_1", "reach_2").splitlines()[-1].split(",")
    assert list(map(float, last[1:4])) == pytest.approx([0.6, 0, 0.41], abs=1e-5)


def test_it_refuses_a_primitive_with_forces_or_anchors_and_opens_the_rest(released, tmp_path):
    shown = move(offset=(0.2, 0, 0))
    pressing = replace(shown, forces=np.tile([0.0, 0.0, -10.0], (len(shown.times), 1)))
    placed = replace(shown, objects={"cup": HOME})
    anchored = replace(placed, anchors=(Anchor.at(FIXED, HOME),))
    primitives = map(learn, (shown, placed, pressing, anchored), ("free", "placed", "wipe", "put"))
    Library(tmp_path / "lib").save(*primitives)
    assert "format version 3 is newer" in released("merge", "free", "wipe", refused=True)
    assert "format version 4 is newer" in released("merge", "put", refused=True)
    assert released("merge", "free", "placed")
