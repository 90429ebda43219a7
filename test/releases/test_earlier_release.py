"""The last release opens a library that this one has filled. It needs the git history."""

import json
import os
import subprocess
import sys
from pathlib import Path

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

    def pose_dmp(*arguments):
        command = [sys.executable, "-m", "pose_dmp_ros.cli", *arguments, "--library", "lib"]
        environment = os.environ | {"PYTHONPATH": ""}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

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
