import numpy as np
import pytest
from synthetic import corner_path, gap, poses_of, shifted, stream_peaks

from pose_dmp_ros import LimitError, Limits, PoseDmpError, merge
from pose_dmp_ros.tasks.task import STRATEGIES

DT = 0.001


@pytest.fixture(scope="module")
def corner():
    return corner_path()


@pytest.mark.parametrize("step", [0, 1, 2])
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_the_new_goal_is_reached_with_no_step_in_acceleration(corner, strategy, step):
    motion = merge(corner, strategy, limits=Limits())
    unmoved = stream_peaks(poses_of(motion.rollout(DT)), DT)
    before = [corner[0].start] + [motion.step(DT).pose for _ in range(1000)]
    goals = [primitive.goal for primitive in corner]
    goals[step] = shifted(goals[step], (0.03, -0.04, 0), (0, 0.2, 0))
    motion.move_goal(step, goals[step])
    poses = np.vstack([before, poses_of(motion.rollout(DT))[1:]])

    # A step of 0.01 m/s^2 would show as 10 m/s^3.
    assert (stream_peaks(poses, DT)[2] < unmoved[2] + [4, 12]).all()
    for time, goal in zip(motion.plan.via_times[:-1], goals, strict=False):
        assert (
            gap(poses[round(time / DT)], goal) < (0.011 if strategy == "switch" else 5e-4)
        ).all()
    assert (gap(poses[-1], goals[-1]) < 1e-6).all()


def test_a_goal_given_as_minus_q_is_the_same_goal(corner):
    motion = merge(corner[:1])
    expected = poses_of(motion.rollout(DT))
    motion.move_goal(0, corner[0].goal * [1, 1, 1, -1, -1, -1, -1])
    assert (gap(poses_of(motion.rollout(DT))[:3000], expected[:3000]) < 1e-6).all()


def test_a_move_that_is_late_or_over_a_limit_changes_nothing(corner):
    motion = merge(corner, "stop", limits=Limits())
    motion.step(2.5)
    expected = poses_of(motion.rollout(0.01))
    with pytest.raises(LimitError, match=r"with the goal moved, step 0 .* over the limit"):
        motion.move_goal(0, shifted(corner[0].goal, (0, 0.3, 0)))
    assert np.array_equal(poses_of(motion.rollout(0.01)), expected)
    motion.step(0.4)
    with pytest.raises(PoseDmpError, match="too late: step 0"):
        motion.move_goal(0, corner[0].goal)
