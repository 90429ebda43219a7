"""A primitive stays on the path that was shown: at its ends, in gaps, or it is not stored."""

from dataclasses import replace

import numpy as np
import pytest
from damaged import helix, off_path, sampled, task
from synthetic import gap, move, recording

from pose_dmp_ros import PoseDmpError, PoseDmpWarning, learn
from pose_dmp_ros.learning.fit.straying import doubt_about


@pytest.mark.parametrize("rate", [20, 200])
@pytest.mark.parametrize(
    ("speed", "radius", "duration"),
    [(0.05, 0.05, 4), (0.1, 0.03, 3), (0.3, 0.1, 3), (0.5, 0.1, 1), (1.0, 0.3, 1)],
)
def test_a_curve_that_starts_and_ends_at_speed(rate, speed, radius, duration):
    times, fine = np.linspace(0, duration, duration * rate + 1), np.linspace(0, duration, 50_000)
    path = learn(recording(times, helix(times, speed, radius))).path()
    poses, true_path = path.poses(fine[::25]), helix(fine, speed, radius)
    assert (off_path(poses, true_path) < [5e-4, 5e-3]).all()
    assert (gap(path.poses([0, duration]), true_path[[0, -1]]) < 1e-9).all()
    assert np.abs(path.states([0, duration])[:, 1:]).max() < 1e-6


@pytest.mark.parametrize("noise", [0, 1e-4])
def test_a_long_gap_is_crossed_from_the_motion_on_both_sides(noise):
    times = np.r_[np.arange(0, 2, 0.01), np.arange(2.8, 5, 0.01)]
    poses = helix(times, 0.1, 0.1) + np.random.default_rng(0).normal(0, noise, (len(times), 7))
    with pytest.warns(PoseDmpWarning, match=r"filled 1 gap .*lasts 0.81 s, from 1.99 s on"):
        path = learn(recording(times, poses)).path()
    across = np.linspace(1.5, 3.3, 181)
    # A straight line would be 8 mm off, and would have a corner at each end.
    assert gap(path.poses(across), helix(across, 0.1, 0.1))[0] < 3e-4 + 10 * noise
    assert np.linalg.norm(path.derivative(across, 2)[:, :3], axis=1).max() < 0.2


@pytest.mark.parametrize("rate", [40, 1000])
@pytest.mark.parametrize("rows", [6, 10_000], ids=["a long run", "a lasting jump"])
def test_what_cleaning_cannot_mend_is_refused_with_time_and_distance(rate, rows):
    times, poses = sampled(rate, 1e-5)
    poses[4 * rate : 4 * rate + rows, 0] += 0.15
    with pytest.raises(PoseDmpError, match=r"strays [\d.]+ mm .* at (3\.[89]|4\.[0-3])\d s.*take"):
        learn(recording(times, poses, source="take.csv"))


def test_a_stored_primitive_that_swings_out_is_doubted():
    good = learn(move(offset=(0.3, 0, 0)), kernels=20)
    weights = good.weights.copy()
    weights[4, 1] += 0.02
    peak = 1000 * np.abs(replace(good, weights=weights).path().poses(np.arange(0, 2, 1e-3))[:, 1])
    doubt = doubt_about(replace(good, weights=weights))
    assert doubt_about(good) == ""
    assert float(doubt.split("strays ")[1].split()[0]) == pytest.approx(peak.max(), abs=0.2)
    assert doubt.endswith("learn it again")


def test_a_stored_primitive_whose_goal_is_a_glitch_is_doubted():
    times, poses = sampled(noise=1e-5)
    poses[-1, 0] += 0.05
    primitive = learn(recording(times, task(times)))
    shown = recording(times, poses, keep_all_rows=True)
    weights = np.vstack([primitive.weights[:-3], shown.poses[[-1, -1, -1]]])
    assert "at 9.00 s" in doubt_about(replace(primitive, demonstration=shown, weights=weights))
