"""The pose of one frame in another, composed from /tf and /tf_static."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ....errors import PoseDmpError
from ....faults import Fault
from ....geometry import quaternion
from ....geometry.quaternion import UNIT_TOLERANCE, Array
from ....world.transforms import Chain, ancestry, chain_between, interpolated
from .. import only_frame
from ..meaning.contents import Notes, Rows
from .track import Track

TF_TYPES = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_LATEST = 0.2  # s
_FIRST_POSES = 5  # of an object; the middle one counts, so that a stale first one does not


Tracks = dict[tuple[str, bool], Track]  # of a frame: by its parent, and whether it is static


@dataclass(frozen=True, eq=False)
class _Link:
    """A frame under its first parent."""

    child: str
    parent: str
    track: Track
    moves: bool
    then: Array | None  # its pose on /tf_static, once it has moved there from /tf


class Tree:
    def __init__(self, source: str, tracks: Mapping[str, Tracks], own: Collection[str]) -> None:
        """Only the frames `own` are looked at for an end that moves."""
        self._source, self._tracks, self._own = source, tracks, own
        self._links = {child: _link(child, own) for child, own in tracks.items()}
        self._parents = {child: {parent for parent, _ in own} for child, own in tracks.items()}
        self.frames = sorted(set(tracks).union(*self._parents.values()))

    def moving_ends(self, base: str) -> list[str]:
        ends = sorted(set(self._links).difference([base], *self._parents.values()))
        with self._naming():
            lines = {end: ancestry(end, self._parent_of)[1:] for end in ends}
        return [x for x in ends if any(self._links[y].moves and y in self._own for y in lines[x])]

    def motion(self, child: str, base: str, any_rate: bool) -> Rows:
        """An empty `base` is the root."""
        chain, base = self._chain(child, base)
        links = [self._links[name] for name in chain.children]
        for link in links:
            only_frame(f"{self._source}, frame {link.child}", self._parents[link.child])
        moving = [link for link in links if link.moves]
        if not moving:
            raise PoseDmpError(f"{self._source}: no motion of {child!r} in {base!r}")
        notes: Notes = []
        stamps, poses = _on_one_clock(self._source, moving, notes, any_rate)
        arrivals = self._arrivals(moving, stamps)
        for link in (link for link in links if not link.moves):
            # A new offset does not move the tool, so one value must do for the whole motion.
            first, middle, last = _in_force(link.track, np.quantile(arrivals, [0, 0.5, 1]))
            poses[link.child] = _unit(self._source, link, middle[None])
            if not (np.allclose(first, middle) and np.allclose(last, middle)):
                notes.append(
                    f"{link.child} changes on /tf_static during the motion; kept its value halfway"
                )
        return Rows(
            chain.pose(poses.__getitem__),
            np.arange(1, len(stamps) + 1),
            frames={base},
            arrivals=arrivals,
            own_times=lambda _: (stamps - stamps[0]) * 1e-9,
            notes=notes,
        )

    def first_pose(self, child: str, base: str) -> tuple[Array, int]:
        """Its pose as soon as the whole chain is known, and when the bag got that, in ns."""
        chain, _ = self._chain(child, base)
        links = [_first_link(name, self._tracks[name]) for name in chain.children]
        seen = max((int(link.track.received()[0]) for link in links), default=0)
        # What is on /tf by then is followed there, though it started on /tf_static.
        links = [
            self._links[x.child] if self._links[x.child].track.received()[0] <= seen else x
            for x in links
        ]
        poses = {
            x.child: _unit(self._source, x, _in_force(x.track, [0 if x.child == child else seen]))
            for x in links
            if not x.moves
        }
        if moving := [link for link in links if link.moves]:
            stamps, series = _on_one_clock(self._source, moving, [], True)
            start = min(int(np.searchsorted(self._arrivals(moving, stamps), seen)), len(stamps) - 1)
            if any(link.track.received()[0] == seen for link in moving):
                start = 0  # by its stamp, as a camera's result comes late
            count = 1 if start else _FIRST_POSES
            poses |= {name: own[start : start + count] for name, own in series.items()}
        first = np.atleast_2d(chain.pose(poses.__getitem__))
        off = quaternion.norm(first[:, :3] - np.median(first[:, :3], axis=0))
        return first[off.argmin()], seen

    def _arrivals(self, moving: list[_Link], stamps: NDArray) -> NDArray:
        busiest = max(moving, key=lambda link: len(link.track)).track
        return stamps + int(np.median(busiest.received() - busiest.times(self._source, [], True)))

    def _chain(self, child: str, base: str) -> tuple[Chain, str]:
        with self._naming():
            base = base or ancestry(child, self._parent_of)[0]
            return chain_between(child, base, self._parent_of), base

    def _parent_of(self, child: str) -> str | None:
        return self._links[child].parent if child in self._links else None

    @contextmanager
    def _naming(self) -> Iterator[None]:
        try:
            yield
        except Fault as fault:
            raise PoseDmpError(f"{self._source}: {fault}") from None


def _in_force(track: Track, times: ArrayLike) -> Array:
    """The latest values by each of the bag's times, or else the first."""
    return track.values()[np.maximum(np.searchsorted(track.received(), times, "right") - 1, 0)]


def _first_link(child: str, tracks: Tracks) -> _Link:
    key = min(tracks, key=lambda key: tracks[key].received()[0])
    return _link(child, {key: tracks[key]})


def _link(child: str, tracks: Tracks) -> _Link:
    """As in tf2, a frame is on the topic on which it came last."""
    parent, _ = min(tracks, key=lambda key: tracks[key].received()[0])
    moving, static = tracks.get((parent, False)), tracks.get((parent, True))
    if not moving:
        return _Link(child, parent, tracks[parent, True], False, None)
    then = None
    if static and static.received()[-1] > moving.received()[-1]:
        then = static.values()[-1:]
    poses = moving.values() if then is None else np.vstack([moving.values(), then])
    return _Link(child, parent, moving, bool(np.ptp(poses, 0).any()), then)


def _on_one_clock(
    source: str, links: list[_Link], notes: Notes, any_rate: bool
) -> tuple[NDArray[np.int64], dict[str, Array]]:
    """The moving links' poses at the busiest link's stamps, while all are known."""
    stamps = {link: link.track.times(source, notes, any_rate) for link in links}
    origin = min(int(values[0]) for values in stamps.values())
    series = {
        link: _series(source, link, (ns - origin) * 1e-9, notes) for link, ns in stamps.items()
    }
    first = max(times[0] for times, _ in series.values())
    last = min(times[-1] if link.then is None else np.inf for link, (times, _) in series.items())
    clock = max((times for times, _ in series.values()), key=len)
    shared = (clock >= first) & (clock <= last)
    if not shared.any():
        raise PoseDmpError(f"{source}: the moving frames on /tf share no stretch of time")
    poses = {}
    for link, (times, own) in series.items():
        same = np.array_equal(times, clock)
        poses[link.child] = own[shared] if same else interpolated(times, own, clock[shared])
        if link.then is not None:
            poses[link.child][clock[shared] > times[-1]] = _unit(source, link, link.then)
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
