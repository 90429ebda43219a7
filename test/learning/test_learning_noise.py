"""Kernels, smoothing and the options of `learn`."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move, move_poses, recording, stream_peaks

from pose_dmp_ros import PoseDmpError, learn
from pose_dmp_ros.learning.fit.fitting import fit_error
from pose_dmp_ros.learning.fit.kernels import RolloutFit, even_breaks, path_from_weights
from pose_dmp_ros.learning.primitive import Primitive

OFFSET, TURN = np.array([0.3, 0, 0]), np.array([0, 0, 0.8])


def noisy_move(rate, noise):
    times = np.linspace(0, 3, 3 * rate + 1)
    poses, random = move_poses(HOME, OFFSET, TURN, times / 3), np.random.default_rng(rate)
    poses[:, :3] += random.normal(0, noise, (len(times), 3))
    shake = Rotation.from_rotvec(random.normal(0, 3 * noise, (len(times), 3)))
    poses[:, 3:] = (shake * Rotation.from_quat(poses[:, 3:])).as_quat()
    return recording(times, poses)


def wiggle(hertz, times):
    """A move with a 1 cm wiggle around its middle."""
    poses = move_poses(HOME, OFFSET, TURN, times / times[-1])
    since = times - times[-1] / 2
    poses[:, 1] += 0.01 * np.exp(-(since**2)) * np.sin(2 * np.pi * hertz * since)
    return recording(times, poses)


@pytest.mark.parametrize(
    ("rate", "kernels"), [(30, None), (100, None), (1000, None), (30, 50), (15, 50), (30, 200)]
)
def test_acceleration_is_that_of_the_motion_and_not_of_the_noise(rate, kernels):
    path = learn(noisy_move(rate, 2e-4), kernels=kernels).path()
    times = np.linspace(0, 3, 601)
    assert (gap(path.poses(times), move_poses(HOME, OFFSET, TURN, times / 3)) < [1e-3, 3e-3]).all()
    true_peak = 10 / np.sqrt(3) * np.array([0.3, 0.8]) / 3**2
    assert stream_peaks(path.poses(times), 0.005)[1] == pytest.approx(true_peak, rel=0.3)


def test_the_fit_error_of_a_noisy_move_is_its_noise():
    expected = np.sqrt(3) * np.array([2e-4, 6e-4])
    assert fit_error(learn(noisy_move(1000, 2e-4))) == pytest.approx(expected, rel=0.1)


def test_the_kernel_count_follows_the_detail():
    times = np.linspace(0, 8, 801)
    plain, detailed = (learn(wiggle(hertz, times)) for hertz in (0, 2))
    assert plain.kernels < 20
    assert detailed.kernels > 50
    assert fit_error(detailed)[0] < 5e-5


def test_scarce_kernels_crowd_where_the_detail_is():
    demonstration = wiggle(1, np.linspace(0, 20, 1001))
    placed = learn(demonstration, kernels=40)
    breaks = even_breaks(20, 40)
    weights = RolloutFit(breaks, demonstration.times).weights(demonstration.poses)
    even = Primitive("even", demonstration, weights, 100.0, breaks)
    assert placed.kernels == 40
    assert fit_error(placed)[0] < 0.2 * fit_error(even)[0]


def test_exact_samples_are_passed_through():
    shown, breaks = noisy_move(100, 1e-3), even_breaks(3, 20)
    weights = RolloutFit(breaks, shown.times, np.array([150])).weights(shown.poses)
    assert (gap(path_from_weights(breaks, weights).poses(1.5), shown.poses[150]) < 1e-7).all()


def test_an_axis_that_stays_put_stays_put_exactly():
    assert np.ptp(learn(move(offset=OFFSET)).weights[:, 1:], axis=0).max() == 0


@pytest.mark.parametrize("samples", [3, 4, 11, 12, 13])
@pytest.mark.parametrize("duration", [0.05, 2.0, 600.0])
def test_few_samples_over_any_time(samples, duration):
    phase = np.linspace(0, 1, samples)
    shown = recording(duration * phase, move_poses(HOME, OFFSET, TURN, phase))
    fine = np.linspace(0, 1, 100)
    poses = learn(shown).path().poses(duration * fine)
    assert (gap(poses, move_poses(HOME, OFFSET, TURN, fine)) < [0.003, 0.01]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kernels": 2}, "kernels is 2; it must be from 3 to 2000"),
        ({"kernels": 10**9}, "it must be from 3 to 2000"),
        ({"kernels": 7.5}, "whole number"),
        ({"stiffness": 0}, "stiffness is 0"),
        ({"stiffness": float("nan")}, "stiffness is nan"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(PoseDmpError, match=message):
        learn(move(offset=OFFSET), **options)


def test_too_few_kernels_for_many_turns_are_refused():
    with pytest.raises(PoseDmpError, match="3 kernels are too few"):
        learn(move(turn=(0, 0, 20 * np.pi), duration=10), kernels=3)
