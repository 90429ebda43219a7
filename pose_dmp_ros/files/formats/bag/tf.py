"""The pose of one frame in another, composed from /tf and /tf_static."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....errors import PoseDmpError
from ....geometry import quaternion
from ....geometry.pose import IDENTITY
from ....geometry.quaternion import UNIT_TOLERANCE, Array
from .. import check_sample_count, only_frame
from ..meaning.contents import Notes, Rows
from .storage.records import Record
from .track import Track
from .transforms import compose, interpolate, inverse

TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_LATEST = 0.2  # s
_FIRST_POSES = 5  # of an object; the middle one counts, so that a stale first one does not


@dataclass(frozen=True, eq=False)
class _Link:
    child: str
    track: Track
    moves: bool


class Tree:
    def __init__(self, source: str, messages: Iterable[tuple[Record, Any]]) -> None:
        tracks: dict[str, Track] = defaultdict(Track)
        static = set()
        for record, message in messages:
            for each in message.transforms:
                child = each.child_frame_id.lstrip("/")
                p, q = each.transform.translation, each.transform.rotation
                tracks[child].add(each.header, record.received, (p.x, p.y, p.z, q.x, q.y, q.z, q.w))
                check_sample_count(source, len(tracks[child]))
                if record.topic.name.endswith("tf_static"):
                    static.add(child)
        self._source = source
        self._links = {
            name: _Link(name, track, name not in static and bool(np.ptp(track.values(), 0).any()))
            for name, track in tracks.items()
        }
        self.children = sorted(tracks)
        self._parents = {name.lstrip("/") for track in tracks.values() for name in track.frames}
        self.frames = sorted({*tracks, *self._parents})

    def moving_ends(self, base: str) -> list[str]:
        ends = sorted(set(self._links) - self._parents - {base})
        return [end for end in ends if any(link.moves for link in self._from_root(end)[0])]

    def motion(self, child: str, base: str, any_rate: bool) -> Rows:
        """An empty `base` is the root."""
        down, up, base = self._chain(child, base)
        moving = [link for link in down + up if link.moves]
        if not moving:
            raise PoseDmpError(f"{self._source}: no motion of {child!r} in {base!r}")
        notes: Notes = []
        stamps, poses = _on_one_clock(self._source, down + up, notes, any_rate)
        busiest = max(moving, key=lambda link: len(link.track)).track
        delay = int(np.median(busiest.received() - busiest.times(self._source, [], True)))
        return Rows(
            _between(poses, len(down)),
            np.arange(1, len(stamps) + 1),
            frames={base},
            arrivals=stamps + delay,
            own_times=lambda _: (stamps - stamps[0]) * 1e-9,
            notes=notes,
        )

    def first_pose(self, child: str, base: str) -> Array:
        down, up, _ = self._chain(child, base)
        if not down + up:
            return IDENTITY.copy()
        poses = _between(_on_one_clock(self._source, down + up, [], True)[1], len(down))
        first = poses[:_FIRST_POSES]
        return first[quaternion.norm(first[:, :3] - np.median(first[:, :3], axis=0)).argmin()]

    def _chain(self, child: str, base: str) -> tuple[list[_Link], list[_Link], str]:
        down, root = self._from_root(child)
        up, base_root = self._from_root(base or root)
        if root != base_root:
            raise PoseDmpError(f"{self._source}: no chain on /tf joins {base!r} and {child!r}")
        return [x for x in down if x not in up], [x for x in up if x not in down], base or root

    def _from_root(self, frame: str) -> tuple[list[_Link], str]:
        chain: list[_Link] = []
        while link := self._links.get(frame):
            if link in chain:
                raise PoseDmpError(
                    f"{self._source}: the frames on /tf form a loop through {frame!r}"
                )
            chain.insert(0, link)
            frame = only_frame(f"{self._source}, frame {frame}", link.track.frames)
        return chain, frame


def _between(poses: list[Array], down: int) -> Array:
    """The first `down` lead to the child, and the others to the base."""
    child, base = (reduce(compose, part, IDENTITY) for part in (poses[:down], poses[down:]))
    return compose(inverse(base), child)


def _on_one_clock(
    source: str, links: list[_Link], notes: Notes, any_rate: bool
) -> tuple[NDArray[np.int64], list[Array]]:
    """Every link's poses at the busiest link's stamps, while all links are known."""
    stamps = {link: link.track.times(source, notes, any_rate) for link in links if link.moves}
    if not stamps:
        return np.zeros(1, np.int64), [_unit(source, x, x.track.values()[-1:]) for x in links]
    origin = min(int(values[0]) for values in stamps.values())
    series = {
        link: _series(source, link, (ns - origin) * 1e-9, notes) for link, ns in stamps.items()
    }
    first = max(times[0] for times, _ in series.values())
    last = min(times[-1] for times, _ in series.values())
    clock = max((times for times, _ in series.values()), key=len)
    shared = (clock >= first) & (clock <= last)
    if not shared.any():
        raise PoseDmpError(f"{source}: the moving frames on /tf share no stretch of time")
    poses = []
    for link in links:
        if not link.moves:
            poses.append(_unit(source, link, link.track.values()[-1:]))
        elif np.array_equal(series[link][0], clock):
            poses.append(series[link][1][shared])
        else:
            poses.append(interpolate(*series[link], clock[shared]))
    return origin + np.round(clock[shared] * 1e9).astype(np.int64), poses


def _series(source: str, link: _Link, times: Array, notes: Notes) -> tuple[Array, Array]:
    poses = link.track.values()
    usable = np.isfinite(poses).all(axis=1) & poses[:, 3:].any(axis=1)
    if not usable.all():
        fault = (
            f"{np.count_nonzero(~usable)} of {usable.size} transforms of {link.child} "
            "with NaN, infinity or a zero quaternion"
        )
        if usable.mean() < 0.5:
            raise PoseDmpError(f"{source}: {fault}; too few are left")
        notes.append(f"dropped {fault}")
    # Transforms may overtake each other on their way, but a clock that starts again is a fault.
    backwards = np.flatnonzero(np.maximum.accumulate(times) - times > _LATEST)
    if backwards.size:
        raise PoseDmpError(
            f"{source}, transform {backwards[0] + 1} of {link.child}: time runs backwards"
        )
    order = np.flatnonzero(usable)[np.argsort(times[usable], kind="stable")]
    return times[order], _unit(source, link, poses[order])


def _unit(source: str, link: _Link, poses: Array) -> Array:
    if not (np.abs(quaternion.norm(poses[:, 3:]) - 1) <= UNIT_TOLERANCE).all():
        raise PoseDmpError(f"{source}: a quaternion of {link.child} is far from unit")
    return np.hstack([poses[:, :3], quaternion.continuous(quaternion.normalize(poses[:, 3:]))])
