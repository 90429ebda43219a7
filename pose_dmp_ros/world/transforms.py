"""The pose of one frame in another, by tf2's rules, from live transforms or from a bag's."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import (
    IDENTITY,
    Floats,
    checked_pose,
    compose,
    difference,
    distance,
    inverse,
    moved,
)
from ..geometry.quaternion import Array

MAX_AGE = 1.0  # s, after which a transform is stale by default
HISTORY = 2000  # transforms for each frame

_STILL = 1e-3  # m and rad
_MOST_NAMES = 30
_STAMP = attrgetter("stamp")

ParentOf = Callable[[str], str | None]  # None for a root, and for a frame that is unknown


class Chain(NamedTuple):
    """The frames whose transforms lead from the nearest common ancestor to a frame and a base."""

    to_frame: list[str]
    to_base: list[str]

    @property
    def children(self) -> list[str]:
        return self.to_frame + self.to_base

    def pose(self, in_parent: Callable[[str], Array]) -> Array:
        """`in_parent` may give a pose for each of many times."""
        frame, base = (reduce(compose, map(in_parent, part), IDENTITY) for part in self)
        return compose(inverse(base), frame)


def ancestry(frame: str, parent_of: ParentOf) -> list[str]:
    """The root, and so on down to the frame."""
    frames = [frame]
    while (parent := parent_of(frames[0])) is not None:
        if parent in frames:
            raise _refusal(f"the frames on /tf form a loop through {parent!r}")
        frames.insert(0, parent)
    return frames


def chain_between(frame: str, base: str, parent_of: ParentOf) -> Chain:
    down, up = ancestry(frame, parent_of), ancestry(base, parent_of)
    if down[0] != up[0]:
        raise _refusal(
            f"no chain on /tf joins {base!r} and {frame!r}: one ends at {down[0]!r} and the other "
            f"at {up[0]!r}"
        )
    return Chain([x for x in down if x not in up], [x for x in up if x not in down])


def require_known(parents: Mapping[str, str], *frames: str) -> None:
    known = {*parents, *parents.values()}
    for name in frames:
        if name not in known:
            names = sorted(known)[:_MOST_NAMES] + ["..."] * (len(known) > _MOST_NAMES)
            silent = ": no transform has come on /tf or /tf_static"
            others = f"; it has {', '.join(names)}" if known else silent
            raise _refusal(f"TF has no frame {name!r}{others}")


def interpolated(times: Array, poses: Array, at: Array) -> Array:
    """Straight lines and shortest turns between samples."""
    place = np.interp(at, times, np.arange(len(times)))
    index = place.astype(int)
    a, b = poses[index], poses[np.minimum(index + 1, len(times) - 1)]
    return moved(a, (place - index)[:, None] * difference(b, a))


def age_by_nearest(clocks: Mapping[str, float], stamp: float) -> tuple[float, str]:
    """How old a stamp is in s, by the clock that it most likely is from, and that clock's name."""
    return min(((now - stamp, name) for name, now in clocks.items()), key=lambda age: abs(age[0]))


def age_in_words(age: float, clock: str) -> str:
    return f"{abs(age):.1f} s {'old' if age > 0 else 'ahead'} by {clock}"


class Link(NamedTuple):
    stamp: float  # s
    parent: str
    pose: Floats


@dataclass
class TransformTree:
    """The recent transforms. A frame is static or moving, as its last transform to arrive was.

    Stamps are judged against `clocks`: the time now, in s, by each clock that is known.
    """

    max_age: float  # s
    clocks: dict[str, float] = field(default_factory=dict)
    static: dict[str, Link] = field(default_factory=dict)
    moving: dict[str, list[Link]] = field(default_factory=dict)  # by their stamps

    def add(self, child: str, link: Link) -> None:
        self.static.pop(child, None)
        history = self.moving.setdefault(child, [])
        if history and link.stamp < history[-1].stamp and self._restarted(link, history[-1]):
            history.clear()
        history.insert(bisect_right(history, link.stamp, key=_STAMP), link)
        del history[:-HISTORY]

    def add_static(self, child: str, link: Link) -> None:
        self.moving.pop(child, None)
        self.static[child] = link

    def frame_pose(self, frame: str, base: str, stamp: float | None = None) -> Array:
        """At the stamp, or else at the latest time for which the whole chain is known."""
        frame, base = frame.lstrip("/"), base.lstrip("/")
        if frame != base:
            self._require_known(frame, base)
        if stamp is None:
            newest = self._chain(frame, base, np.inf).children
            stamp = min((self._fresh_stamp(x) for x in newest if x in self.moving), default=np.inf)
        return self._chain(frame, base, stamp).pose(lambda child: self._pose_at(child, stamp))

    def _restarted(self, link: Link, newest: Link) -> bool:
        """Whether the clock has gone back, as when a simulation restarts, or the link is late."""
        return any(
            abs(now - link.stamp) <= self.max_age < newest.stamp - now
            for now in self.clocks.values()
        )

    def _chain(self, frame: str, base: str, stamp: float) -> Chain:
        def parent_of(child: str) -> str | None:
            if history := self.moving.get(child):
                return history[max(bisect_right(history, stamp, key=_STAMP) - 1, 0)].parent
            return self.static[child].parent if child in self.static else None

        return chain_between(frame, base, parent_of)

    def _require_known(self, *frames: str) -> None:
        links = self.static | {child: history[-1] for child, history in self.moving.items()}
        require_known({child: link.parent for child, link in links.items()}, *frames)

    def _fresh_stamp(self, child: str) -> float:
        link = self.moving[child][-1]
        age, clock = age_by_nearest(self.clocks, link.stamp)
        if abs(age) > self.max_age:
            raise _refusal(
                f"the transform from {link.parent!r} to {child!r} is stale: it is "
                f"{age_in_words(age, clock)}, and {self.max_age:g} s is allowed"
            )
        return link.stamp

    def _pose_at(self, child: str, stamp: float) -> Array:
        if child not in self.moving:
            return _checked(child, self.static[child])
        history = self.moving[child]
        place = bisect_right(history, stamp, key=_STAMP)
        first, last = history[0], history[-1]
        if place > bisect_left(history, stamp, key=_STAMP):
            return _checked(child, history[place - 1])
        if 0 < place < len(history):
            a, b = history[place - 1], history[place]
            if b.stamp - a.stamp <= self.max_age:
                # An object that is picked up stays with its old parent until the new transform.
                ends = np.array([_checked(child, x if x.parent == a.parent else a) for x in (a, b)])
                return interpolated(np.array([a.stamp, b.stamp]), ends, np.array([stamp]))[0]
        # A pose may be stamped just before we began to listen.
        elif place == 0 and first.stamp - stamp <= self.max_age and _stands_still(child, history):
            return _checked(child, first)
        raise _refusal(
            f"the transform from {last.parent!r} to {child!r} is not known at {stamp:.3f} s, only "
            f"at times from {first.stamp:.3f} to {last.stamp:.3f} s; a stamp of 0 takes the newest"
        )


def _stands_still(child: str, history: list[Link]) -> bool:
    first, last = history[0], history[-1]
    if last.stamp - first.stamp < 0.1 or first.parent != last.parent:
        return False
    return max(distance(_checked(child, first).tolist(), _checked(child, last).tolist())) < _STILL


def _checked(child: str, link: Link) -> Array:
    try:
        return checked_pose(f"the transform from {link.parent!r} to {child!r}", link.pose)
    except PoseDmpError as error:
        raise _refusal(str(error)) from error


def _refusal(message: str) -> Fault:
    return Fault(Code.WRONG_FRAME, message)
