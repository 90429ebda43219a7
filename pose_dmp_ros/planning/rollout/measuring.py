"""Roll a plan out, and measure what the limits bound."""

import math
from array import array
from dataclasses import dataclass

import numpy as np

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.quaternion import Array
from ...world.limits import UNITS, LimitError, Limits
from .attractor import Attractor
from .integrator import Integrator

# The share of each limit that a plan may use: speed, acceleration, jerk. The rest covers peaks
# between the samples, and lets braking begin anywhere.
USABLE = np.array([0.99, 0.95, 0.95])

LONGEST_PLAN = 6 * 3600.0  # s
MOST_PIECES = 500_000

_SAMPLES_PER_PIECE = 12
_SETTLING = 15.0  # time constants after which a hand-over has died away


@dataclass(frozen=True, eq=False)
class Rollout:
    duration: float
    peaks: dict[str, float]  # by the names of the limits
    peak_times: dict[str, float]
    times: Array
    poses: Array
    sizes: Array  # (len(times), 6): the norms that the limits bound, in the order of UNITS

    def via_errors(self, via_times: Array, goals: Array) -> Array:
        """For each step, the m and rad by which it misses its goal."""
        at_vias = self.poses[np.append(np.searchsorted(self.times[:-1], via_times[:-1]), -1)]
        return pose.sizes(pose.difference(at_vias, goals))


def measure(plan: Attractor, start: float = 0.0, end: float = math.inf) -> Rollout:
    """Roll out the whole plan, or as much as a change between `start` and `end` can affect."""
    check_size(plan.path.duration, 0)
    settling = _SETTLING / math.sqrt(plan.stiffness.min())
    state = Integrator(plan, float(plan.path.breaks[plan.path.pieces_at(start - settling)]))
    grid = _sample_times(plan)
    # Packed as they come. Converting them all at once would keep other threads, such as the
    # sequencer's heartbeat, from the interpreter.
    rows = array("d", [state.time, *state.pose, *state.twist, *state.acceleration])
    for time in grid[(grid > state.time) & (grid <= end + settling)].tolist():
        state.advance(time - state.time)
        rows.fromlist([time, *state.pose, *state.twist, *state.acceleration])
    duration = state.time
    if duration >= plan.path.duration:
        dt = float(_coarse_step(plan.stiffness[-1]))
        while not state.at_rest_on_goal(dt):
            if not math.isfinite(sum(state.twist)):
                raise PoseDmpError("the motion is not finite; one of its primitives is damaged")
            state.advance(dt)
            rows.fromlist([state.time, *state.pose, *state.twist, *state.acceleration])
            if math.hypot(*state.twist) > 1e-3:
                duration = state.time

    table = np.frombuffer(rows).reshape(-1, 20)
    times, poses, twists, accelerations = np.split(table, [1, 8, 14], axis=1)
    jerks = np.diff(accelerations, axis=0, append=accelerations[-1:])
    jerks[:-1] /= np.diff(times, axis=0)
    times = times[:, 0]
    sizes = np.hstack([pose.sizes(values) for values in (twists, accelerations, jerks)])
    return Rollout(
        duration=duration,
        peaks=dict(zip(UNITS, sizes.max(axis=0).tolist(), strict=True)),
        peak_times=dict(zip(UNITS, times[sizes.argmax(axis=0)].tolist(), strict=True)),
        times=times,
        poses=poses,
        sizes=sizes,
    )


def slowdown_needed(peaks: dict[str, float], limits: Limits) -> dict[str, float]:
    """For each limit, the factor on time that would just meet it. Above 1, it is broken."""
    return {
        name: (peaks[name] / (USABLE[i // 2] * getattr(limits, name))) ** (1 / (i // 2 + 1))
        for i, name in enumerate(UNITS)
    }


def slowdowns(rollout: Rollout, limits: Limits) -> Array:
    """The largest such factor at each sample."""
    usable = np.ravel(USABLE[:, None] * limits.bounds)
    return ((rollout.sizes / usable) ** (1 / np.repeat([1, 2, 3], 2))).max(axis=1)


def check_size(duration: float, pieces: int) -> None:
    """Before the memory is spent."""
    if not duration <= LONGEST_PLAN:
        raise LimitError(
            f"the motion would take {duration / 3600:.3g} hours, and one plan may take "
            f"{LONGEST_PLAN / 3600:g}; split it into several goals, or lower time_scale"
        )
    if pieces > MOST_PIECES:
        raise LimitError(
            f"the motion has {pieces:,} kernels, and one plan may have {MOST_PIECES:,}; "
            "split it into several goals"
        )


def _coarse_step(stiffness: Array) -> Array:
    return np.minimum(0.02, 0.2 / np.sqrt(stiffness))


def _sample_times(plan: Attractor) -> Array:
    """Times that crowd towards the ends of each piece, where jerk peaks."""
    breaks = plan.path.breaks
    lengths = np.diff(breaks)
    stiffness = plan.stiffness[np.searchsorted(plan.via_times, breaks[1:])]
    longest = _coarse_step(stiffness)
    longest[np.isin(breaks[1:], plan.via_times)] /= 8  # or the via errors would be the roll-out's
    counts = np.maximum(_SAMPLES_PER_PIECE, np.ceil(np.pi / 2 * lengths / longest)).astype(int)
    piece = np.repeat(np.arange(len(counts)), counts)
    index = np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]
    share = (1 - np.cos(np.pi * index / counts[piece])) / 2
    return np.append(breaks[piece] + share * lengths[piece], breaks[-1])
