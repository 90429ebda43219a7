"""The transforms that were heard, and the pose of one frame in another that follows from them."""

from bisect import bisect_left
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..errors import PoseDmpError
from ..faults import Code, Fault
from ..geometry.pose import IDENTITY, Floats, checked_pose, difference, distance, moved
from ..geometry.quaternion import Array

HISTORY = 2000  # transforms for each frame

_STILL = 1e-3  # m and rad
_MOST_NAMES = 30


class Link(NamedTuple):
    stamp: float  # s
    parent: str
    pose: Floats


@dataclass
class TransformTree:
    """Stamps are judged against `clocks`: the time now, in s, by each clock that is known."""

    max_age: float  # s
    clocks: dict[str, float] = field(default_factory=dict)
    static: dict[str, Link] = field(default_factory=dict)
    moving: dict[str, deque[Link]] = field(default_factory=dict)

    def add(self, child: str, link: Link) -> None:
        history = self.moving.setdefault(child, deque(maxlen=HISTORY))
        if history and (link.stamp < history[-1].stamp or link.parent != history[-1].parent):
            history.clear()  # a simulation has restarted, or the object has been picked up
        history.append(link)

    def frame_pose(self, frame: str, base: str, stamp: float | None = None) -> Array:
        """At the stamp, or else at the latest time for which the whole chain is known."""
        frame, base = frame.lstrip("/"), base.lstrip("/")
        down, up = self._ancestry(frame), self._ancestry(base)
        if down[-1] != up[-1]:
            raise _refusal(self._why_apart(frame, base))
        down, up = [x for x in down if x not in up], [x for x in up if x not in down]
        if stamp is None:
            fresh = [self._fresh_stamp(child) for child in down + up if child in self.moving]
            stamp = min(fresh, default=0.0)
        return compose(_inverse(self._chain(up, stamp)), self._chain(down, stamp))

    def _newest(self, child: str) -> Link | None:
        return self.moving[child][-1] if child in self.moving else self.static.get(child)

    def _ancestry(self, frame: str) -> list[str]:
        """The frame, its parent, and so on to the root."""
        frames = [frame]
        while link := self._newest(frames[-1]):
            if link.parent in frames:
                raise _refusal(f"the frames on TF form a loop through {link.parent!r}")
            frames.append(link.parent)
        return frames

    def _why_apart(self, frame: str, base: str) -> str:
        links = {child: self._newest(child) for child in (*self.static, *self.moving)}
        known = sorted({*links, *(link.parent for link in links.values() if link)})
        if not known:
            return f"TF has no frame {frame!r}: no transform has come on /tf or /tf_static"
        for name in (frame, base):
            if name not in known:
                listed = ", ".join(known[:_MOST_NAMES]) + ", ..." * (len(known) > _MOST_NAMES)
                return f"TF has no frame {name!r}; it has {listed}"
        return (
            f"no chain on TF joins {frame!r} to {base!r}: one ends at "
            f"{self._ancestry(frame)[-1]!r} and the other at {self._ancestry(base)[-1]!r}"
        )

    def _fresh_stamp(self, child: str) -> float:
        link = self.moving[child][-1]
        ages = {clock: now - link.stamp for clock, now in self.clocks.items()}
        clock = min(ages, key=lambda name: abs(ages[name]))
        if abs(ages[clock]) > self.max_age:
            age = f"{abs(ages[clock]):.1f} s {'old' if ages[clock] > 0 else 'ahead'}"
            raise _refusal(
                f"the transform from {link.parent!r} to {child!r} is stale: it is {age} "
                f"by {clock}, and {self.max_age:g} s is allowed"
            )
        return link.stamp

    def _chain(self, children: list[str], stamp: float) -> Array:
        pose = IDENTITY
        for child in children:
            pose = compose(self._pose_at(child, stamp), pose)
        return pose

    def _pose_at(self, child: str, stamp: float) -> Array:
        if child not in self.moving:
            return _checked(child, self.static[child])
        history = list(self.moving[child])
        place = bisect_left(history, stamp, key=lambda link: link.stamp)
        first, last = history[0], history[-1]
        if place < len(history) and history[place].stamp == stamp:
            return _checked(child, last if last.stamp == stamp else history[place])
        if 0 < place < len(history):
            a, b = history[place - 1], history[place]
            if b.stamp - a.stamp <= self.max_age:
                start, share = _checked(child, a), (stamp - a.stamp) / (b.stamp - a.stamp)
                return moved(start, share * difference(_checked(child, b), start))
        # A pose may be stamped just before we began to listen.
        elif place == 0 and first.stamp - stamp <= self.max_age and _stands_still(child, history):
            return _checked(child, first)
        raise _refusal(
            f"the transform from {last.parent!r} to {child!r} is not known at {stamp:.3f} s, only "
            f"at times from {first.stamp:.3f} to {last.stamp:.3f} s; a stamp of 0 takes the newest"
        )


def compose(a: Array, b: Array) -> Array:
    """Pose b, which is given in the frame whose pose is a."""
    turn = Rotation.from_quat(a[3:])
    return np.concatenate([a[:3] + turn.apply(b[:3]), (turn * Rotation.from_quat(b[3:])).as_quat()])


def _inverse(pose: Array) -> Array:
    turn = Rotation.from_quat(pose[3:]).inv()
    return np.concatenate([-turn.apply(pose[:3]), turn.as_quat()])


def _stands_still(child: str, history: list[Link]) -> bool:
    first, last = history[0], history[-1]
    if last.stamp - first.stamp < 0.1:
        return False
    return max(distance(_checked(child, first).tolist(), _checked(child, last).tolist())) < _STILL


def _checked(child: str, link: Link) -> Array:
    try:
        return checked_pose(f"the transform from {link.parent!r} to {child!r}", link.pose)
    except PoseDmpError as error:
        raise _refusal(str(error)) from error


def _refusal(message: str) -> Fault:
    return Fault(Code.WRONG_FRAME, message)
