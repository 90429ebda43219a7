"""Roll a plan out, and measure it against the limits and against the primitives' own paths."""

import math
from array import array
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.quaternion import Array
from ...geometry.trajectory import Trajectory
from ...world.limits import UNITS, LimitError, Limits
from ..plan import Plan
from .integrator import Integrator

# The share of each limit that a plan may use: speed, acceleration, jerk. The rest covers peaks
# between the samples, and lets braking begin anywhere.
USABLE = np.array([0.99, 0.95, 0.95])

_SAMPLES_PER_PIECE = 12
_SETTLING = 15.0  # time constants after which a hand-over has died away


@dataclass(frozen=True, eq=False)
class Figures:
    duration: float
    via_position_errors: Array  # for each step, m
    via_orientation_errors: Array  # rad
    peaks: dict[str, float]  # by the names of the limits
    peak_times: dict[str, float]
    times: Array
    poses: Array
    sizes: Array  # (len(times), 6): the norms that the limits bound, in the order of UNITS


def measure(plan: Plan, start: float = 0.0, end: float = math.inf) -> Figures:
    """Roll out the whole plan, or as much as a change between `start` and `end` can affect."""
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
    at_vias = poses[np.append(np.searchsorted(times[:-1], plan.via_times[:-1]), -1)]
    via_errors = pose.sizes(pose.difference(at_vias, plan.goals))
    return Figures(
        duration=duration,
        via_position_errors=via_errors[:, 0],
        via_orientation_errors=via_errors[:, 1],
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


def slowdowns(figures: Figures, limits: Limits) -> Array:
    """The largest such factor at each sample."""
    usable = np.ravel(USABLE[:, None] * limits.bounds)
    return ((figures.sizes / usable) ** (1 / np.repeat([1, 2, 3], 2))).max(axis=1)


def check_workspace(plan: Plan, figures: Figures, limits: Limits) -> None:
    positions = figures.poses[:, :3]
    excess = np.maximum(limits.workspace_min - positions, positions - limits.workspace_max)
    if not excess.max() <= 0:
        sample, axis = np.unravel_index(excess.argmax(), excess.shape)
        raise LimitError(
            f"{plan.describe(plan.step_at(figures.times[sample] - 1e-9))} leaves the workspace: "
            f"{'xyz'[axis]} reaches {positions[sample, axis]:.4g} m, outside "
            f"{limits.workspace_min[axis]:.4g} to {limits.workspace_max[axis]:.4g} m"
        )


def broken_limit(plan: Plan, figures: Figures, limits: Limits) -> str | None:
    """What is wrong with the speeds, accelerations and jerks, if anything."""
    needed = slowdown_needed(figures.peaks, limits)
    name = max(needed, key=needed.__getitem__)
    if needed[name] <= 1:
        return None
    value, limit, unit = figures.peaks[name], getattr(limits, name), UNITS[name]
    share = "" if value > limit else f"{USABLE[list(UNITS).index(name) // 2]:.0%} of "
    return (
        f"{plan.describe(plan.step_at(figures.peak_times[name]))}: {name.replace('_', ' ')} "
        f"reaches {value:.3g} {unit}, over {share}the limit of {limit:.3g} {unit}"
    )


def deviation(plan: Plan, trajectory: Trajectory) -> tuple[Array, Array]:
    """Each sample's distance, in m and rad, from the nearest point of the primitives' own paths."""
    own = np.vstack([path.poses(_dense_times(path.duration)) for path in plan.own_paths])
    metres = _distance_to_line(own[:, :3], trajectory.positions)
    chords = _distance_to_line(own[:, 3:], trajectory.orientations)
    return metres, 4 * np.arcsin(chords / 2)


def _dense_times(duration: float) -> Array:
    return np.linspace(0.0, duration, max(500, round(duration / 0.005)))


def _distance_to_line(line: Array, points: Array) -> Array:
    # Repeated corners, as in a pause, would make the tree degenerate.
    line = line[np.concatenate([[True], np.abs(np.diff(line.round(9), axis=0)).any(axis=1)])]
    distances = np.full(len(points), np.inf)
    # The nearest corner may belong to another pass of the line, so try several.
    for nearest in cKDTree(line).query(points, k=range(1, min(len(line), 12) + 1))[1].T:
        for neighbour in (np.maximum(nearest - 1, 0), np.minimum(nearest + 1, len(line) - 1)):
            edge, offset = line[neighbour] - line[nearest], points - line[nearest]
            along = np.sum(edge * offset, axis=1) / np.maximum(np.sum(edge**2, axis=1), 1e-30)
            across = offset - np.clip(along, 0, 1)[:, None] * edge
            distances = np.minimum(distances, np.linalg.norm(across, axis=1))
    return distances


def _coarse_step(stiffness: Array) -> Array:
    return np.minimum(0.02, 0.2 / np.sqrt(stiffness))


def _sample_times(plan: Plan) -> Array:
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
