"""Fill long gaps from the motion on both sides. Left to itself, a fit would swing wide in them."""

import math
import warnings

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry import pose
from ...geometry.path import minimum_jerk
from ...geometry.quaternion import Array
from ..fit.easing import fade, fading_times

LONGEST_GAP = 0.5  # s; and five usual steps

_FILL_STEP = 0.01  # s
_EDGE = 0.2  # s of samples that tell the motion beside a gap
_SHORTEST_EDGE = 0.05  # s; less tells nothing but noise
_FEWEST_AT_EDGE = 5


def without_gaps(t: Array, poses: Array, label: str) -> tuple[Array, Array]:
    steps = np.diff(t)
    usual = float(np.median(steps))
    gaps = np.flatnonzero(steps > max(LONGEST_GAP, 5 * usual))
    if not gaps.size:
        return t, poses
    longest = steps.argmax()
    warnings.warn(
        f"{label}: filled {gaps.size} gap{'s' * (gaps.size > 1)} from the motion on both sides "
        f"(the longest lasts {steps[longest]:.3g} s, from {t[longest]:.3g} s on); "
        "check the path there",
        PoseDmpWarning,
        stacklevel=3,
    )
    times, stretches = np.split(t, gaps + 1), np.split(poses, gaps + 1)
    all_times, all_poses = [times[0]], [stretches[0]]
    for i, length in enumerate(steps[gaps]):
        count = math.ceil(length / max(usual, _FILL_STEP))
        since = np.linspace(0.0, length, count + 1)[1:-1]
        before = _edge_state(times[i][::-1], stretches[i][::-1])
        after = _edge_state(times[i + 1], stretches[i + 1])
        all_times += [times[i][-1] + since, times[i + 1]]
        all_poses += [_crossing(before, after, since, length), stretches[i + 1]]
    return np.concatenate(all_times), np.vstack(all_poses)


def _edge_state(times: Array, poses: Array) -> Array:
    """The first pose, with its velocity and acceleration on a clock that runs into the gap."""
    ago = np.abs(times - times[0])
    count = min(len(ago), max(_FEWEST_AT_EDGE, np.count_nonzero(ago <= _EDGE)))
    state = np.zeros((3, 7))
    if ago[count - 1] >= _SHORTEST_EDGE:
        degree = 2 if count >= _FEWEST_AT_EDGE else 1
        state[: degree + 1] = np.polyfit(-ago[:count], poses[:count], degree)[::-1]
    state[0], state[2] = poses[0], 2 * state[2]
    return state


def _crossing(before: Array, after: Array, since: Array, length: float) -> Array:
    chord = after[0] - before[0]
    poses = before[0] + np.outer(minimum_jerk(since / length), chord)
    for state, inside in ((before, since), (after, length - since)):
        motion = state * [[0], [1], [1]]
        # It goes on as far as the other side calls for, or else just long enough to brake.
        speeds = pose.rate_sizes(state[1]) + pose.rate_sizes(state[2]) * length / 10
        onwards = 3 * pose.rate_sizes(chord) / np.maximum(speeds, 1e-9)
        spans = np.minimum(np.maximum(onwards, fading_times(motion).max(axis=0)), length)
        for part, span in zip((slice(0, 3), slice(3, 7)), spans, strict=True):
            poses[:, part] += fade(motion[:, part], span, inside)
    return pose.normalized(poses)
