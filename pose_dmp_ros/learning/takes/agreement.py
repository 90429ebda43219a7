"""Refuse takes whose mean would be like none of them, and say where they part."""

import warnings
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...geometry import pose
from ...geometry.quaternion import Array, norm
from ..recording import Recording
from .layouts import POINTS
from .ties import Tie

# Each pair is m, rad between two takes.
_DOUBTFUL_GRIP, _WIDEST_GRIP = np.array([0.02, 0.25]), np.array([0.05, 0.5])
_DOUBTFUL_STOP = np.array([0.05, 0.5])
_WIDEST_WAY = (0.05, 0.25)  # m; between these, half of the motion's extent
_BLEND = 0.3  # of how differently the objects stood in two takes
_FURTHEST_TURN = np.radians(120)

_MOMENTS = {"rest": "pause", "contact": "meet or leave the surface", "end": "end"}
_ADVICE = (
    "if something stood elsewhere, give each take's own pose of it as an object; otherwise leave "
    "a take out, or learn each by itself"
)


def check_places(takes: Sequence[Sequence[Recording]], ties: Sequence[Tie], shown: Array) -> None:
    """Where the gripper acts, and where the tool stops. Takes may start anywhere."""
    widest_stop = np.array([_widest_way(shown[0]), _FURTHEST_TURN])
    grips = [part.grip for part in takes[0] if part.grip and part.grip.end is not None]
    for tie in ties:
        index, (frame, points, poses, _) = tie.point // POINTS, tie.meeting
        if tie.kind == "grip":
            grip = takes[0][index].grip
            verb = f"{'close' if grip and grip.closes else 'open'} the gripper"
            doubtful, widest = _DOUBTFUL_GRIP, _WIDEST_GRIP
        elif tie.kind in _MOMENTS:
            # What follows the last release is only the way out.
            if grips and not grips[-1].closes and index == len(takes[0]) - 1:
                continue
            verb, doubtful, widest = _MOMENTS[tie.kind], _DOUBTFUL_STOP, widest_stop
        else:
            continue
        gaps = pose.sizes(pose.difference(poses[:, None], poses))
        limit = widest if (gaps > widest).any() else doubtful
        a, b, worst = map(int, np.unravel_index(np.argmax(gaps / limit), gaps.shape))
        if (gap := gaps[a, b, worst]) > limit[worst]:
            a, b = sorted((a, b))
            places = [_place(shown[i, points[i]], _seconds(takes[i], points[i])) for i in (a, b)]
            apart = f"{np.degrees(gap):.0f} degrees" if worst else f"{100 * gap:.1f} cm"
            seen = f", as seen from {frame.object!r}" if frame.object else ""
            what = f"{_both(takes, a, b)} {verb} {apart} apart{seen}: {' and '.join(places)}"
            _complain(what, refused=limit is widest)


def check_ways(
    takes: Sequence[Sequence[Recording]],
    index: int,
    times: Sequence[Array],
    aligned: Array,
    shown: Array,
) -> None:
    """Of one part, at these times of each take. `aligned` has the objects at their means."""
    pairs = list(combinations(range(len(takes)), 2))
    for a, b in pairs:
        # Signed, so that turning the other way round to the same orientation counts as apart.
        alike = np.sum(aligned[a, :, 3:] * aligned[b, :, 3:], axis=1)
        if alike.min() < np.cos(_FURTHEST_TURN / 2):
            at = _seconds(takes[a], index * POINTS) + times[a][alike.argmin()]
            raise PoseDmpError(
                f"{_both(takes, a, b)} are more than {np.degrees(_FURTHEST_TURN):.0f} degrees "
                f"apart {at:.1f} s into the first, so they are not takes of one task; learn each "
                "by itself"
            )
    gaps = np.array([norm(aligned[a, :, :3] - aligned[b, :, :3]) for a, b in pairs])
    # Takes that start or end apart are as far apart in between.
    beyond = gaps - gaps[:, [0, -1]].max(axis=1, keepdims=True)
    # And each passes from one object's frame to the next in its own way.
    moves = (aligned - shown)[..., :3]
    beyond -= [[_BLEND * norm(np.ptp(moves[a] - moves[b], axis=0))] for a, b in pairs]
    pair, sample = np.unravel_index(beyond.argmax(), beyond.shape)
    widest = _widest_way(np.vstack([part.positions for part in takes[0]]))
    if beyond[pair, sample] > widest / 2:
        places = []
        for take in pairs[pair]:
            part, at = takes[take][index], float(times[take][sample])
            position = part.positions[np.searchsorted(part.times[:-1], at)]
            places.append(_place(position, _seconds(takes[take], index * POINTS) + at))
        apart = f"{100 * gaps[pair, sample]:.1f} cm apart"
        what = f"{_both(takes, *pairs[pair])} take ways that are {apart}: {' and '.join(places)}"
        _complain(what, refused=beyond[pair, sample] > widest)


def _widest_way(poses: Array) -> float:
    return float(np.clip(norm(np.ptp(poses[:, :3], axis=0)) / 2, *_WIDEST_WAY))


def _complain(what: str, refused: bool) -> None:
    if refused:
        raise PoseDmpError(f"{what}. Their mean would be like neither; {_ADVICE}")
    warnings.warn(f"{what}. Their mean is learned; check it", PoseDmpWarning, stacklevel=4)


def _both(takes: Sequence[Sequence[Recording]], a: int, b: int) -> str:
    names = [takes[i][0].source for i in (a, b)]
    return " and ".join(names) if len({*names, ""}) == 3 else f"takes {a + 1} and {b + 1}"


def _seconds(parts: Sequence[Recording], point: int) -> float:
    index, within = divmod(point, POINTS)
    return sum(part.duration for part in parts[:index]) + parts[index].duration * within / POINTS


def _place(at: Array, seconds: float) -> str:
    return f"at ({', '.join(f'{value:.3f}' for value in at[:3])}) after {seconds:.1f} s"
