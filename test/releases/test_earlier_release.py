"""The last release opens a library that this one has filled. It needs the git history."""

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
from pose_dmp_ros.learning.still import standing_at

RELEASE = "6be07bf"
ROOT = Path(__file__).parents[2]


@pytest.fixture
def released(tmp_path):
    command = ["sh", "-c", 'git -C "$0" archive $1 pose_dmp_ros | tar -x', ROOT, RELEASE]
    if subprocess.run(command, cwd=tmp_path, capture_output=True).returncode:
        pytest.skip(f"this checkout lacks the commit {RELEASE}")

    def pose_dmp(*arguments, refused=False):
        command = [sys.executable, "-m", "pose_dmp_ros.cli", *arguments, "--library", "lib"]
        environment = os.environ | {"PYTHONPATH": ""}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert (bool(done.returncode), bool(done.stderr)) == (refused, refused), done.stderr
        return done.stderr or done.stdout

    return pose_dmp


def test_with_tasks_edits_and_a_taught_pose(released, tmp_path):
    library = Library(tmp_path / "lib")
    library.save(learn(move(offset=(0.2, 0, 0)), "reach"), standing_at(HOME, "home", "", {}))
    library.save_task("tidy", "steps: [{move_to: home}, reach]")
    for edit in (["--nudge", "0", "0", "0.01"], ["--split", "1"]):
        assert main(["edit", "reach", "--library", str(library.path), *edit]) == 0
    assert [each["id"] for each in json.loads(released("list", "--json"))] == library.ids()
    last = released("merge", "home", "reach_1", "reach_2").splitlines()[-1].split(",")
    assert list(map(float, last[1:4])) == pytest.approx([0.6, 0, 0.41], abs=1e-5)


def test_it_refuses_a_primitive_with_forces_and_opens_the_rest(released, tmp_path):
    shown = move(offset=(0.2, 0, 0))
    pressing = replace(shown, forces=np.tile([0.0, 0.0, -10.0], (len(shown.times), 1)))
    placed = replace(shown, objects={"cup": HOME})
    primitives = map(learn, (shown, placed, pressing), ("free", "placed", "wipe"))
    Library(tmp_path / "lib").save(*primitives)
    assert "format version 3 is newer" in released("merge", "free", "wipe", refused=True)
    assert released("merge", "free", "placed")
