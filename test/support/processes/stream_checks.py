"""The promise about what the merger publishes, whatever happens to the processes."""

import math
from itertools import pairwise

import numpy as np
from synthetic import changes, gap, largest

from pose_dmp_ros import Limits

PERIOD = 1_000_000  # ns
POSE_AGE = 300_000_000  # ns; the measured pose from which a motion starts is no older
ONE_STEP = [0.0006, 0.002]  # m, rad
ON_THE_ARM = [0.001, 0.01]


def check_stream(rows, last, told, open_times, breaks):
    """`rows` are the setpoints and `told` the arm's poses, with their stamps. `last` came before.

    `open_times` are when each goal was sent and had its result. At `breaks` the merger was killed
    or frozen for long, so that the stream could not but stop dead.
    """
    if not rows:
        return
    stamps, poses = np.array([row[0] for row in rows]), np.array([row[1] for row in rows])
    assert np.isfinite(poses).all() and abs(np.linalg.norm(poses[:, 3:], axis=1) - 1).max() < 1e-9
    after_break = {_first_after_break(stamps, poses, time) for time in breaks}
    from_rest = {0, *after_break} - {len(rows)}
    for i in sorted({0, *(np.flatnonzero(np.diff(stamps) != PERIOD) + 1).tolist()}):
        before = poses[i - 1] if i else last
        if before is None or (gap(poses[i], before) > ONE_STEP).any():
            _check_start_at_arm(stamps[i], poses[i], told)
            from_rest.add(i)
    for first, end in pairwise([*sorted(from_rest), len(rows)]):
        _check_limits(poses[first:end], to_rest=end not in after_break)
    _check_stillness(stamps, poses, open_times)


def check_gripper(commands, rows, opening_times):
    """`commands` are times and widths. It acts on a standing arm, and opens only for a goal."""
    for time, width in commands:
        before = [pose for stamp, pose in rows if stamp <= time][-20:]
        assert before and gap(before, before[-1])[0] < 5e-4, "the gripper acted in mid-motion"
        asked = any(sent < time < ended for sent, ended in opening_times)
        assert width < 0.05 or asked, "the gripper opened, and no goal asked for that"


def _first_after_break(stamps, poses, time):
    """A merger that thaws repeats its last pose, with a stamp that it may have taken before."""
    i = int(np.searchsorted(stamps, time))
    return i - 1 if i > 1 and (poses[i - 1] == poses[i - 2]).all() else i


def _check_start_at_arm(stamp, pose, told):
    recent = [where for when, where in told if stamp - POSE_AGE <= when <= stamp]
    # A frozen merger cannot know of newer poses, so the last one before it counts too.
    recent += [where for when, where in told if when < stamp - POSE_AGE][-1:]
    nearest = gap(pose, min(recent, key=lambda where: math.dist(pose[:3], where[:3])))
    assert (nearest <= ON_THE_ARM).all(), f"a motion starts {nearest} m and rad from the arm"


def _check_limits(poses, to_rest):
    poses = np.pad(poses, ((4, 3 * to_rest), (0, 0)), mode="edge")
    velocity = changes(poses[1:], poses[:-1]) / 0.001
    peaks = np.array([largest(np.diff(velocity, n, axis=0) / 0.001**n) for n in range(3)])
    assert (peaks <= Limits().bounds).all(), f"{peaks.tolist()} is over the limits"
    assert (np.clip(poses[:, :3], Limits.workspace_min, Limits.workspace_max) == poses[:, :3]).all()


def _check_stillness(stamps, poses, open_times):
    unwatched = np.ones(len(stamps), dtype=bool)
    for sent, ended in open_times:
        unwatched &= (stamps < sent) | (stamps > ended)
    way = np.linalg.norm(np.diff(poses[:, :3], axis=0), axis=1)[unwatched[1:]].sum()
    assert way <= 0.001, f"the setpoint moved {way:.4f} m after the result"
