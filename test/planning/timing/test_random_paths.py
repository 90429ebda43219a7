"""On any path: no limit is broken, the path is kept, and no part of it is skipped."""

import warnings

import numpy as np
import pytest
from random_paths import KINDS, check_random_timing, dense_poses, follows, random_steps
from synthetic import assert_within_limits, poses_of

from pose_dmp_ros import Limits, merge


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_step_alone_and_twice_between_others(kind):
    for kinds in ([kind], ["curve", kind, kind, "turn"]):
        steps = random_steps(np.random.default_rng(1), kinds)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            motion = merge(steps, timing="fastest", limits=Limits())
        poses = poses_of(motion.rollout())
        assert_within_limits(poses)
        assert follows(poses, dense_poses([step.path() for step in steps]), 0.006)
        assert motion.plan.longest_step >= 0.001


@pytest.mark.parametrize("seed", range(12))
def test_random_sequences_with_random_options(seed):
    check_random_timing(seed)


def test_the_judge_notices_a_skipped_tap_and_a_wrong_order():
    def line(*corners):
        return np.array([[x, 0, z, 1.0, 0, 0, 0] for x, z in corners])

    tap = line((0, 0), (0.1, 0), (0.1, -0.008), (0.1, 0), (0.2, 0))
    assert follows(line((0, 0), (0.2, 0)), tap, 0.009)
    assert not follows(line((0, 0), (0.2, 0)), tap, 0.006)
    assert not follows(line((0, 0), (0.2, 0)), line((0, 0), (0.2, 0), (0, 0), (0.2, 0)), 0.006)
    assert not follows(line((0, 0), (0.1, 0)), line((0, 0), (0.2, 0)), 0.006)


@pytest.mark.parametrize("seed", range(6))
def test_careful_with_an_object_anywhere_on_the_path(seed):
    check_random_timing(seed, careful=True)
