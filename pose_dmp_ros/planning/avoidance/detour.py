"""Find the least shift of one stretch that clears everything.

Each round measures the gaps, takes them as linear in the shift, and solves for the least one. The
first guess chooses the side on which a body is passed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...geometry.pose import matrix_of
from ...geometry.quaternion import Array, norm, normalize
from ...world.robot.joint_path import SINGULAR
from ..checks.collision.parts import TIP
from ..checks.collision.samples import Samples
from ..checks.collision.scene import Scene
from ..checks.collision.stands import Stand
from ..checks.collision.sweep import Gap
from ..steps.bending import Window
from .shift import Shifts, least_shift

_SPACING, _KNOT_SPACING = 0.012, 0.05  # m of the way
_FEWEST_SAMPLES, _SPANS = 24, (8, 24)
_IN_VIEW = 0.025  # m beyond what is needed, within which a gap is kept in mind
_LONGEST_STEP, _SETTLED = 0.06, 0.004  # m
_ROUNDS = 14
_SIDES, _SIDES_TRIED = 8, 5
_SHALLOW = 0.015  # m; up to this depth, the way out of a body is plain
_FARTHEST = 0.45  # m of a first guess
_NO_GRAZING = 0.01  # m; a bend brings nothing nearer than this, even if it may touch
_JOINTS_IN_VIEW, _JOINT_SLACK = 0.3, 0.02  # rad
_DEXTERITY, _NUDGE = 1.4 * SINGULAR, 1e-4  # that a bend keeps; m by which its slope is found
_CONVERGING = 0.01  # m and rad; one more step leaves about its square
_NO_NEARER = 0.002  # rad


class Detour(NamedTuple):
    shifts: Shifts
    coordinates: Array


class _Demands(NamedTuple):
    """At each of these samples, the shift has to grow by so much along a normal."""

    samples: np.ndarray
    normals: Array
    lacks: Array


class Search:
    def __init__(
        self, scene: Scene, window: Window, clock: Callable[[Array], Array], slack: float
    ) -> None:
        """The shift runs on `clock`, and aims for `slack` more than is needed."""
        self._scene, self._slack, way = scene, slack, scene.way
        length = float(np.diff(way.metres_at(np.array(window)))[0])
        evenly = np.linspace(*window, 200)
        # Knots by way and by time, so that neither a pause nor a dash goes short.
        shares = (
            np.linspace(0, 1, 200) + (way.metres_at(evenly) - way.metres_at(window[0])) / length
        )
        spans = int(np.clip(length / _KNOT_SPACING, *_SPANS))
        self._shifts = Shifts(clock(np.interp(np.linspace(0, 2, spans + 1), shares, evenly)))
        times = way.spaced(*window, min(_SPACING, length / _FEWEST_SAMPLES))[1:-1]
        self._unbent, self._basis = way.samples(times), self._shifts.basis(clock(times))
        # Next to a fixed place little can be gained, so no slack is asked for there.
        self._freedom = np.minimum(norm(self._basis) / (0.2 * norm(self._basis).max()), 1.0)
        self._gaps = scene.gaps(self._unbent, _IN_VIEW + slack)
        self._before = {_key(gap): gap.distance.metres for gap in self._gaps}

    def detours(self) -> Iterator[Detour]:
        """The likeliest first."""
        for guess in self._guesses():
            if (found := self._refined(guess)) is not None:
                yield Detour(self._shifts, found)

    def _guesses(self) -> Iterator[Array]:
        hits: dict[Stand, list[Gap]] = defaultdict(list)
        for gap in self._gaps:
            if isinstance(gap.other, Stand) and (gap.lack > 0 or gap.through):
                hits[gap.other].append(gap)
        none = np.zeros((self._shifts.size, 3))
        shallow = all(g.distance.metres > -_SHALLOW and not g.through for g in self._gaps)
        if shallow or not hits:
            yield none
        if hits:
            tracks = self._scene.tracks(self._unbent)
            frames = {(id(t.part), t.swung): (t.axes, t.origins) for t in tracks}
            sides = [self._sides(stand, gaps, frames) for stand, gaps in hits.items()]
            choices = [[each[rank] for each in sides] for rank in range(_SIDES_TRIED)]
            if len(sides) > 1:  # bodies that stand close together are passed on one side
                choices.insert(1, [max(each, key=lambda s: s.normals[0, 2]) for each in sides])
            for chosen in choices:
                guess = self._least(none, _Demands(*map(np.concatenate, zip(*chosen, strict=True))))
                yield guess * min(1.0, _FARTHEST / max(norm(self._basis @ guess).max(), 1e-9))
        if hits and not shallow:
            yield none

    def _sides(self, stand: Stand, gaps: list[Gap], frames: dict) -> list[_Demands]:
        """What it takes to get beyond a body on each side of the path, the cheapest first."""
        rows = np.array([gap.sample for gap in gaps])
        positions = self._unbent.poses[:, :3]
        ahead = (
            positions[min(rows.max() + 1, len(positions) - 1)] - positions[max(rows.min() - 1, 0)]
        )
        ahead = normalize(ahead + np.array([1e-6, 0.0, 0.0]))
        left = normalize(np.cross([0.0, 1e-3, 1.0], ahead))
        angles = np.arange(_SIDES)[:, None] * 2 * np.pi / _SIDES
        ways = np.cos(angles) * np.cross(ahead, left) + np.sin(angles) * left
        beyond, lacks = (
            (stand.body.corners @ ways.T).max(axis=0),
            np.zeros((len(positions), _SIDES)),
        )
        for gap in gaps:
            axes, origins = (each[gap.sample] for each in frames[id(gap.part), gap.swung])
            nearest = (gap.part.points @ (ways @ axes).T).min(axis=0) + ways @ origins
            if gap.part.frame != TIP:  # a link is long, and only where it touches is in the way
                nearest = np.maximum(
                    nearest, ways @ gap.distance.point - 2 * gap.part.solid.half.min()
                )
            lacks[gap.sample] = np.maximum(lacks[gap.sample], beyond + max(gap.needed, 0) - nearest)
        rows = np.unique(rows)
        lacks = lacks[rows] * self._freedom[rows, None]
        # Bodies mostly stand on something, so the way underneath is seldom free.
        costs = lacks.max(axis=0) + (ways[:, 2] < -0.3) * 0.15
        return [
            _Demands(rows, np.tile(ways[i], (len(rows), 1)), lacks[:, i]) for i in np.argsort(costs)
        ]

    def _refined(self, coordinates: Array) -> Array | None:
        best, least_lack, stalls = None, np.inf, 0
        samples: Samples | None = self._unbent
        for _ in range(_ROUNDS):
            assert samples
            if (samples := self._shifted(samples, coordinates)) is None:
                break
            gaps = (
                self._scene.gaps(samples, _IN_VIEW + self._slack)
                if coordinates.any()
                else self._gaps
            )
            demands = self._demands(samples, gaps)
            lack = float((demands.lacks - self._slack * self._freedom[demands.samples] / 2).max())
            step = self._least(coordinates, demands) - coordinates
            size = float(norm(self._basis @ step).max())
            if lack <= 0 and not any(gap.through for gap in gaps):
                best = coordinates
                if size < _SETTLED:
                    break
            elif best is None:
                stalls = 0 if lack < 0.9 * least_lack else stalls + 1
                least_lack = min(least_lack, lack)
                if stalls > 3:
                    break
            coordinates = coordinates + step * min(1.0, _LONGEST_STEP / max(size, 1e-9))
        return best

    def _least(self, coordinates: Array, demands: _Demands) -> Array:
        basis = self._basis[demands.samples]
        now = np.sum(basis @ coordinates * demands.normals, axis=1)
        return least_shift(basis, demands.normals, now + demands.lacks)

    def _shifted(self, near: Samples, coordinates: Array) -> Samples | None:
        """None if the arm does not reach."""
        poses, joints, linkage = self._unbent.poses.copy(), near.joints, self._scene.linkage
        poses[:, :3] += self._basis @ coordinates
        if linkage is None or not coordinates.any():
            return self._unbent._replace(poses=poses)
        wanted = matrix_of(poses)
        for _ in range(12):
            joints, error = linkage.nearer(joints, wanted)
            if error < _CONVERGING:
                return near._replace(poses=poses, joints=joints)
        return None

    def _demands(self, samples: Samples, gaps: list[Gap]) -> _Demands:
        rows = np.array([gap.sample for gap in gaps], dtype=int)
        normals = np.reshape([gap.distance.normal for gap in gaps], (-1, 3))
        needed, metres = np.reshape([(g.needed, g.distance.metres) for g in gaps], (-1, 2)).T
        before = np.array([self._before.get(_key(gap), np.inf) for gap in gaps])
        freedom = self._freedom[rows]
        needed = np.maximum(needed, np.minimum(before - self._slack, _NO_GRAZING))
        found = [
            _Demands(rows, normals, needed + self._slack * freedom - metres),
            self._box(samples),
        ]
        if (linkage := self._scene.linkage) is not None:
            frames = linkage.frames(samples.joints)
            rates = linkage.tip_rates(frames)[..., :3]  # of the joints, by the shift
            if links := [i for i, gap in enumerate(gaps) if _moves_with_a_link(gap)]:
                # The joints before the other part move both alike.
                last = len(linkage.moving)
                firsts = [getattr(gaps[i].other, "frame", 0) for i in links]
                lasts = [last if gaps[i].part.frame == TIP else gaps[i].part.frame for i in links]
                points = np.array([gaps[i].distance.point for i in links])
                moves = linkage.jacobians(frames[:, rows[links]], points, (firsts, lasts))[:, :3]
                normals[links] = (normals[links, None] @ moves @ rates[rows[links]])[:, 0]
            found += self._joint_limits(samples.joints, rates), self._stretch(samples.joints, rates)
        rows, normals, lacks = map(np.concatenate, zip(*found, strict=True))
        # What no shift changes, such as the shoulder's height, is left to the check.
        useful = (norm(normals) > 0.05) | (np.arange(len(rows)) == lacks.argmin())
        return _Demands(rows[useful], normals[useful], lacks[useful])

    def _box(self, samples: Samples) -> _Demands:
        """The workspace. Its roomiest side is always there, so that there is some demand."""
        limits, positions = self._scene.plan.world.limits, samples.poses[:, :3]
        if limits is None:
            return _Demands(np.zeros(1, dtype=int), np.zeros((1, 3)), -np.ones(1))
        lacks = np.hstack([limits.workspace_min - positions, positions - limits.workspace_max])
        lacks += self._slack * self._freedom[:, None]
        rows, sides = np.nonzero((lacks > -_LONGEST_STEP) | (lacks == lacks.min()))
        return _Demands(rows, np.vstack([np.eye(3), -np.eye(3)])[sides], lacks[rows, sides])

    def _joint_limits(self, joints: Array, rates: Array) -> _Demands:
        """A joint that is near its limit already may get no nearer."""
        path, unbent = self._scene.joints, self._unbent.joints
        assert path
        margins = path.margins().max(axis=0) + _JOINT_SLACK
        low = np.minimum(path.arm.lowest + margins, unbent - _NO_NEARER)
        high = np.maximum(path.arm.highest - margins, unbent + _NO_NEARER)
        lacks, signs = np.maximum(low - joints, joints - high), np.sign(path.arm.middle - joints)
        rows, columns = np.nonzero(lacks > -_JOINTS_IN_VIEW)
        lever = path.arm.lever  # as metres, so that they compare with the gaps
        normals = lever * signs[rows, columns, None] * rates[rows, columns]
        return _Demands(rows, normals, lever * lacks[rows, columns])

    def _stretch(self, joints: Array, rates: Array) -> _Demands:
        """Away from a singularity, such as that of the arm at full stretch."""
        path = self._scene.joints
        assert path
        linkage, weights = path.arm.linkage, np.repeat([1 / path.arm.lever, 1.0], 3)[:, None]

        def dexterity(postures: Array) -> Array:
            jacobians = weights * linkage.tip_jacobians(linkage.frames(postures))
            return np.linalg.svd(jacobians, compute_uv=False)[:, -1]

        unbent = np.interp(self._unbent.times, path.times, path.dexterity)
        lacks = np.minimum(_DEXTERITY, 0.95 * unbent) - (now := dexterity(joints))
        if not len(rows := np.flatnonzero(lacks > -_DEXTERITY)):
            return _Demands(rows, np.zeros((0, 3)), lacks[rows])
        nudged = joints[rows, None] + _NUDGE * rates[rows].swapaxes(1, 2)
        slopes = (dexterity(np.vstack(nudged)).reshape(-1, 3) - now[rows, None]) / _NUDGE
        sizes = np.maximum(norm(slopes), 0.1)
        return _Demands(rows, slopes / sizes[:, None], lacks[rows] / sizes)


def _moves_with_a_link(gap: Gap) -> bool:
    return gap.part.frame != TIP or not isinstance(gap.other, Stand)


def _key(gap: Gap) -> tuple:
    return gap.sample, id(gap.part), gap.swung, id(gap.other), gap.solid
