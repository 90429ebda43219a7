"""Roll a plan out, and measure what the limits bound."""

import math
from array import array
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...errors import PoseDmpError
from ...geometry import pose, quaternion
from ...geometry.path import Path, at_rest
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
_MARGIN = 0.1  # s around a change to a smooth path, so that its ends overlap what was known
_LONGEST_GAP = 0.02  # s between samples
_AT_ONCE = 4096  # samples, so that memory stays small
_NO_STEP = 1e-6
_NOT_FINITE = "the motion is not finite; one of its primitives is damaged"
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
    """Roll out the whole plan, or as much as a change between `start` and `end` can affect.

    The spring stays on a smooth path. So it is integrated only after a step in the path, and
    elsewhere the path is read, which is ten times faster.
    """
    path = plan.path
    check_size(path.duration, 0)
    settling = _SETTLING / math.sqrt(plan.stiffness.min())
    for margin in (settling, min(settling, _MARGIN)):
        first, last = path.pieces_at([start - margin, end + margin]).tolist()
        breaks = path.breaks[first : last + 2]
        upset = _upset_pieces(path, breaks, settling)
        if upset.any() or (start, end) == (0.0, math.inf):
            break
    edges = [0, *np.flatnonzero(np.diff(upset)) + 1, len(upset)]
    tables = [
        _with_jerks((_integrated if upset[a] else _read)(plan, breaks[a : b + 1]))
        for a, b in pairwise(edges)
    ]
    table = np.vstack([*(each[:-1] for each in tables), tables[-1][-1]])
    if not np.isfinite(table).all():
        raise PoseDmpError(_NOT_FINITE)
    times, poses, sizes = table[:, 0], table[:, 1:8], table[:, 8:]
    duration = float(times[np.hypot(sizes[:, 0], sizes[:, 1]) > 1e-3].max(initial=breaks[-1]))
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
    return np.minimum(_LONGEST_GAP, 0.2 / np.sqrt(stiffness))


def _upset_pieces(path: Path, breaks: Array, settling: float) -> np.ndarray:
    """Whether the path steps at the end of each piece between the breaks, or did shortly before."""
    firsts, lasts = path.piece_ends(breaks)
    beyond = at_rest(lasts[-1, 0]) if breaks[-1] == path.duration else lasts[-1]
    steps = np.abs(lasts - np.concatenate([firsts[1:], [beyond]])).max(axis=(1, 2)) > _NO_STEP
    latest = np.maximum.accumulate(np.where(steps, breaks[1:], -np.inf))
    return breaks[:-1] < latest + settling


def _read(plan: Attractor, breaks: Array) -> Array:
    """Rows of a time, a pose, a twist and an acceleration."""
    times = _sample_times(breaks, _LONGEST_GAP)
    rows = np.empty((len(times), 20))
    for first in range(0, len(times), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        states = plan.path.states(times[some])
        r = states[:, 0, 3:]
        # For a quaternion r of any norm, |r|^2 omega = 2 vec(r' conj(r)).
        inverse = 2 * quaternion.conjugate(r) / quaternion.norm(r)[:, None] ** 2
        spin, gain = (quaternion.multiply(states[:, k, 3:], inverse) for k in (1, 2))
        linear, gain = states[:, 1:, :3], gain[:, :3] - spin[:, 3:] * spin[:, :3]
        poses = pose.normalized(states[:, 0])
        rows[some] = np.column_stack(
            [times[some], poses, linear[:, 0], spin[:, :3], linear[:, 1], gain]
        )
    return rows


def _integrated(plan: Attractor, breaks: Array) -> Array:
    """As `_read`. At the path's end, it goes on until the spring rests."""
    longest = _coarse_step(plan.stiffness[np.searchsorted(plan.via_times, breaks[1:])])
    longest[np.isin(breaks[1:], plan.via_times)] /= 8  # or the via errors would be the roll-out's
    state = Integrator(plan, float(breaks[0]))
    # Packed as they come. Converting them all at once would keep other threads, such as the
    # sequencer's heartbeat, from the interpreter.
    rows = array("d", [state.time, *state.pose, *state.twist, *state.acceleration])
    for time in _sample_times(breaks, longest)[1:].tolist():
        state.advance(time - state.time)
        rows.fromlist([time, *state.pose, *state.twist, *state.acceleration])
    dt = float(_coarse_step(plan.stiffness[-1]))
    while breaks[-1] == plan.path.duration and not state.at_rest_on_goal(dt):
        if not math.isfinite(sum(state.twist)):
            raise PoseDmpError(_NOT_FINITE)
        state.advance(dt)
        rows.fromlist([state.time, *state.pose, *state.twist, *state.acceleration])
    return np.frombuffer(rows).reshape(-1, 20)


def _with_jerks(rows: Array) -> Array:
    """Rows of a time, a pose and the six sizes."""
    times, poses, twists, accelerations = np.split(rows, [1, 8, 14], axis=1)
    jerks = np.diff(accelerations, axis=0, append=accelerations[-1:])
    jerks[:-1] /= np.diff(times, axis=0)
    return np.hstack([times, poses, *map(pose.sizes, (twists, accelerations, jerks))])


def _sample_times(breaks: Array, longest: Array | float) -> Array:
    """Times that crowd towards the ends of each piece, where jerk peaks."""
    lengths = np.diff(breaks)
    counts = np.maximum(_SAMPLES_PER_PIECE, np.ceil(np.pi / 2 * lengths / longest)).astype(int)
    piece = np.repeat(np.arange(len(counts)), counts)
    index = np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]
    share = (1 - np.cos(np.pi * index / counts[piece])) / 2
    return np.append(breaks[piece] + share * lengths[piece], breaks[-1])
