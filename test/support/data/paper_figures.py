"""The figures of the paper's synthetic experiment, for the tests and the benchmark."""

import numpy as np
from synthetic import changes, move_poses, paper_experiment, poses_of, twists_of

from pose_dmp_ros import merge

CROSSING = np.array([0, 0, 0, 0.01, 0.01, 0.01])  # the paper's 0.01 rad/s about each axis


def paper_figures(strategy, dt):
    """Errors in rad against the demonstration, which restarts when the second primitive does."""
    there, back = paper_experiment()
    twists = {0: CROSSING} if strategy == "moving_target" else {}
    motion = merge([there, back], strategy, crossing_twists=twists)
    trajectory, via_time = motion.rollout(dt), motion.plan.via_times[0]
    times, poses = trajectory.times, poses_of(trajectory)
    start, via = (there.demonstration.poses[i] for i in (0, -1))
    turn = changes(via, start)[0, 3:]
    wanted = np.where(
        (times <= via_time)[:, None],
        move_poses(start, np.zeros(3), turn, times / 5),
        move_poses(via, np.zeros(3), -turn, (times - via_time) / 5),
    )

    def angles(other):
        return np.linalg.norm(changes(poses, other)[:, 3:], axis=1)

    at_via = int(np.abs(times - via_time).argmin())
    return {
        "max error": angles(wanted).max(),
        "via error": angles(via)[at_via],
        "arrival": times[np.flatnonzero(angles(start) > 0.001)[-1] + 1],
        "crossing error": np.linalg.norm(twists_of(trajectory)[at_via] - CROSSING),
    }
