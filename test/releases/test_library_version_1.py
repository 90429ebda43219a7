"""Every release must open library_v1/, which is synthetic. Never edit it or write it again.

Its primitives are three minimum-jerk moves in a row: see MOVES. One has uneven breaks.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import BSpline
from synthetic import HOME, gap, move_poses, poses_of, shifted

from pose_dmp_ros import Library, merge
from pose_dmp_ros.tasks.task import STRATEGIES

FOLDER = Path(__file__).with_name("library_v1")
# ID: offset, turn, duration, kernels, stiffness
MOVES = {
    "1": ([0.2, 0.1, 0], [0, 0, 0.5], 2.0, 10, 100),
    "a b": ([0, 0, 0], [0, 0, 1.5 * np.pi], 8.0, 12, 100),
    "no": ([-0.1, 0, 0.2], [0.3, 0, 0], 1.5, 15, 400),
}


def test_it_opens_with_everything_that_was_stored():
    assert [
        (p.name, p.duration, p.kernels, p.stiffness, p.frame, p.source)
        for p in Library(FOLDER).primitives()
    ] == [(id, *move[2:], "base", "synthetic") for id, move in MOVES.items()]


def test_each_primitive_still_makes_its_move():
    start = HOME
    for id, (offset, turn, duration, *_) in MOVES.items():
        primitive = Library(FOLDER).get(id)
        trajectory, shown = merge([primitive]).rollout(0.001), primitive.demonstration
        expected = move_poses(start, offset, turn, trajectory.times / duration)
        assert (gap(poses_of(trajectory), expected) < [1e-5, 1e-3]).all()
        assert (
            gap(shown.poses, move_poses(start, offset, turn, shown.times / duration)) < 1e-12
        ).all()
        start = shifted(start, offset, turn)


@pytest.mark.parametrize("id", MOVES)
def test_the_path_is_the_documented_spline(id):
    fields = json.loads((FOLDER / f"{id}.json").read_text())
    spline = BSpline(np.pad(fields["breaks"], 5, mode="edge"), fields["weights"], 5)
    times = np.linspace(0, fields["breaks"][-1], 100)
    assert (gap(Library(FOLDER).get(id).path().poses(times), spline(times)) < 1e-10).all()


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_it_serves_every_strategy(strategy):
    trajectory = merge(Library(FOLDER).primitives(), strategy).rollout(0.005)
    assert trajectory.positions[-1] == pytest.approx([0.5, 0.1, 0.6], abs=1e-5)
