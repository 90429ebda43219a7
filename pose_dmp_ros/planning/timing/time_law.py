"""One time law for position and orientation: the fastest that keeps the bounds.

With b the squared rate, and primes for derivatives by path time, a path q moves with

    V = q' sqrt(b)      A = q'' b + q' b' / 2      J = (q''' b + 3 q'' b' / 2 + q' b'' / 2) sqrt(b)

b is a quadratic spline on the path's own breaks, so the acceleration is continuous.
"""

from dataclasses import dataclass

import numpy as np

from ...geometry.path import SHORTEST_PIECE, Path
from ...geometry.quaternion import Array, norm
from ..rollout.measuring import USABLE
from .barrier import Problem, Unreachable, solve
from .course import Course, SpeedCap, capped_rates, derivatives, rough_cap, slowdowns, subdivided
from .joint_bounds import joint_shares, joint_slowdowns

_PHASES = np.linspace(0.0, 1.0, 5)  # where in each piece the bounds are imposed
_SIMPSON = np.array([1, 4, 2, 4, 1]) / 12
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(12)
_BETWEEN_PHASES = np.array([[0.998], [0.995], [0.985]])  # room for the peaks between them
# As `_BETWEEN_PHASES`, and just above what a new plan uses, so that its own pace is allowed.
_WHEN_RUNNING = np.array([[0.9985], [0.9975], [0.99]])
_BRIEFEST_PIECE = 4 * SHORTEST_PIECE
_WHOLE_TICK_PIECE = 0.017  # s; if most pieces are shorter, a tick takes sub-steps
_ROUGH, _RUNNING, _FINE = 1e-2, 4e-3, 2e-4  # shares of the duration
_PASSES = 4
_JOINT_ROOM = 1.002  # for the check, whose knots may differ a little
_CROSSING_URGE = 2.0  # s: reaching a chosen crossing velocity counts like this much of the way


@dataclass(frozen=True, eq=False)
class TimeLaw:
    path_breaks: Array  # (n + 1,)
    controls: Array  # (n, 3) the Bezier points of b in each piece

    def seconds_at(self, path_times: Array) -> Array:
        pieces = np.searchsorted(self.path_breaks[1:-1], path_times, side="right")
        lengths = np.diff(self.path_breaks)
        phases = (path_times - self.path_breaks[pieces]) / lengths[pieces]
        starts = np.concatenate([[0.0], np.cumsum(lengths * _slowness(self.controls, np.ones(1)))])
        return starts[pieces] + lengths[pieces] * _slowness(self.controls[pieces], phases)

    def applied_to(self, path: Path) -> Path:
        """The quintic pieces that meet the retimed path's state at every break."""
        ends = path.piece_ends(path.breaks)
        for states, (b, rise) in zip(ends, self._at_ends(), strict=True):
            states[:, 2] = states[:, 2] * b + states[:, 1] * rise
            states[:, 1] *= np.sqrt(b)
        return Path.between_states(self.seconds_at(path.breaks), *ends)

    def taken_off(self, path: Path) -> Path:
        """The inverse of `applied_to`."""
        ends = path.piece_ends(path.breaks)
        for states, (b, rise) in zip(ends, self._at_ends(), strict=True):
            states[:, 1] /= np.sqrt(b)
            states[:, 2] = (states[:, 2] - states[:, 1] * rise) / b
        return Path.between_states(self.path_breaks, *ends)

    def subdivided(self, counts: np.ndarray) -> "TimeLaw":
        """The same law, with each piece cut into its count of even parts."""
        piece = np.repeat(np.arange(len(counts)), counts)
        part = np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]
        low, high = part / counts[piece], (part + 1) / counts[piece]
        first, rise, bend = (np.diff(self.controls[piece], order)[:, 0] for order in range(3))
        corners = ((low, low), (low, high), (high, high))
        controls = np.column_stack([first + rise * (u + v) + bend * u * v for u, v in corners])
        return TimeLaw(subdivided(self.path_breaks, counts), controls)

    def _at_ends(self) -> list[tuple[Array, Array]]:
        """b and b' / 2 where each piece starts, and where it ends."""
        rises = np.diff(self.controls) / np.diff(self.path_breaks)[:, None]
        return [(self.controls[:, [2 * side]], rises[:, [side]]) for side in (0, 1)]


def rough_law(course: Course, bounds: Array, speed_cap: SpeedCap | None) -> TimeLaw:
    """Nearly the fastest law, which may exceed the bounds a little."""
    return _Search(course, rough_cap(speed_cap), _BRIEFEST_PIECE).law(bounds, _ROUGH)


def retimed(course: Course, bounds: Array, speed_cap: SpeedCap | None) -> Path:
    """The course at the highest rates within the bounds (3, 2), with the same pieces."""
    search = _Search(course, speed_cap, _WHOLE_TICK_PIECE)
    caution = np.ones(len(course.path.coefficients))
    for _ in range(_PASSES):
        path = search.law(_BETWEEN_PHASES * bounds, _FINE, caution).applied_to(course.path)
        needed = np.maximum(slowdowns(path, bounds), _JOINT_ROOM * joint_slowdowns(path, speed_cap))
        if needed.max() <= 1.001:
            break
        caution *= np.where(needed > 1, 1.005 * np.minimum(needed, 2.0), 1.0)
    return path.scaled(max(needed.max(), 1.0))


def fitting_law(
    course: Course,
    limits: Array,
    speed_cap: SpeedCap | None,
    entry: Array | None,
    leaving: Array | None,
) -> TimeLaw | None:
    """For a part of a running path, within the usable share of the limits; None if there is none.

    Where they are given, it begins and ends with these two controls.
    """
    search, usable = _Search(course, speed_cap, _WHOLE_TICK_PIECE), USABLE[:, None] * limits
    search.pin(entry, leaving)
    caution = np.ones(len(course.path.coefficients))
    for _ in range(_PASSES):
        try:
            law = search.law(_WHEN_RUNNING * usable, _RUNNING, caution)
        except Unreachable:
            break
        path = law.applied_to(course.path)
        needed = np.maximum(slowdowns(path, usable), joint_slowdowns(path, speed_cap))
        if needed.max() <= 1:
            return law
        caution *= np.where(needed > 1, 1.005 * np.minimum(needed, 2.0), 1.0)
    return None


class _Search:
    def __init__(self, course: Course, speed_cap: SpeedCap | None, briefest: float) -> None:
        """No piece is hurried to less than `briefest` seconds."""
        self._breaks = course.path.breaks
        self._lengths = lengths = np.diff(self._breaks)
        # Where the path is at rest, the rate may jump.
        apart = np.zeros(len(self._breaks), dtype=bool)
        apart[[0, -1]] = apart[course.vias[course.stands]] = True
        self._firsts = np.arange(len(lengths)) + 2 * np.cumsum(apart[:-1]) - 2
        self._to_controls = _bezier_points(lengths, apart)

        joints = joint_shares(course.path, speed_cap, _PHASES)
        rates = capped_rates(course.path, None if joints else speed_cap, len(_PHASES) - 1)
        hurried = np.minimum(np.maximum(lengths / briefest, 1.0), lengths / _BRIEFEST_PIECE)
        own = np.where(course.paced_pieces, 1.0, hurried)
        self._rates = np.minimum(rates, own[:, None])
        lasts = course.vias - 1
        self._rates[lasts, -1] = np.minimum(self._rates[lasts, -1], course.end_rates)
        self._urges = np.zeros_like(self._rates)
        self._urges[lasts[np.isfinite(course.end_rates)], -1] = _CROSSING_URGE

        self._basis, slope, bend = (
            _bernstein(_PHASES, order) @ self._to_controls / lengths[:, None, None] ** order
            for order in range(3)
        )
        b0, b1, b2 = (each[:, :, None, None] for each in (self._basis, slope, bend))
        parts, self._joint_bounds = derivatives(course.path, _PHASES), None
        if joints:  # each is one more part, beside the translation and the rotation
            parts = np.concatenate([parts, joints[0][..., None] * [1.0, 0.0, 0.0]], axis=3)
            self._joint_bounds = joints[1]
        q1, q2, q3 = parts[..., None]
        maps = np.concatenate([q2 * b0 + q1 * b1 / 2, q3 * b0 + 1.5 * q2 * b1 + q1 * b2 / 2], 2)
        self._forms = np.ascontiguousarray(maps.swapaxes(-1, -2)) @ maps
        self._speeds = norm(q1[..., 0])
        self._pins = np.full(self._firsts[-1] + 3, np.nan)

    def pin(self, entry: Array | None, leaving: Array | None) -> None:
        for controls, weights, piece in ((entry, slice(2), 0), (leaving, slice(-2, None), -1)):
            if controls is not None:
                self._pins[weights] = controls
                self._rates[piece] = np.maximum(self._rates[piece], 1.002 * np.sqrt(controls.max()))

    def law(self, bounds: Array, precision: float, caution: Array | float = 1.0) -> TimeLaw:
        """`bounds` is (3, 2). `caution` is a factor on time, for each piece, that lowers them."""
        bounds = bounds[:, None, None]
        if self._joint_bounds is not None:
            bounds = np.broadcast_to(bounds, (*self._joint_bounds.shape[:3], 2))
            bounds = np.concatenate([bounds, self._joint_bounds], axis=3)
        bounds = bounds / np.reshape(caution, (-1, 1, 1)) ** np.reshape([1, 2, 3], (3, 1, 1, 1))
        loads = (self._speeds / bounds[0]).max(axis=2)
        squared = np.concatenate(list(bounds[1:]), axis=2) ** 2
        problem = Problem(
            firsts=self._firsts,
            pins=self._pins,
            spans=self._lengths[:, None] * _SIMPSON,
            urges=self._urges,
            basis=self._basis,
            caps=np.maximum(loads, 1 / self._rates) ** -2,
            forms=self._forms / squared[..., None, None],
        )
        weights = solve(problem, precision)[self._firsts[:, None] + np.arange(3), None]
        return TimeLaw(self._breaks, (self._to_controls @ weights)[..., 0])


def _bezier_points(lengths: Array, apart: np.ndarray) -> Array:
    """For each piece, the matrix from its three B-spline weights to its Bezier points."""
    before = np.where(apart[:-1], 0.0, np.roll(lengths, 1))
    after = np.where(apart[1:], 0.0, np.roll(lengths, -1))
    matrices = np.zeros((len(lengths), 3, 3))
    matrices[:, 0, 0], matrices[:, 2, 2] = lengths / (lengths + before), lengths / (lengths + after)
    matrices[:, :, 1] = 1 - matrices.sum(axis=2)
    return matrices


def _bernstein(x: Array, order: int) -> Array:
    one = np.ones_like(x)
    rows = (
        [(1 - x) ** 2, 2 * x * (1 - x), x**2],
        [2 * x - 2, 2 - 4 * x, 2 * x],
        [2 * one, -4 * one, 2 * one],
    )
    return np.stack(rows[order], axis=-1)


def _slowness(controls: Array, phases: Array) -> Array:
    """The integral of 1 / rate over the phase of each piece, from 0 to `phases`."""
    b = (_bernstein(phases[:, None] * (_NODES + 1) / 2, 0) @ controls[..., None])[..., 0]
    return phases * (b**-0.5 @ _NODE_WEIGHTS) / 2
