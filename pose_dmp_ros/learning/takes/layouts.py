"""The takes side by side in each frame: the base's, and each object's."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpError
from ...geometry import pose
from ...geometry.carrying import Carry
from ...geometry.quaternion import Array, norm
from ...geometry.series import interpolated
from ..objects import FIXED, Objects
from ..recording import Recording

POINTS = 1000  # of each part, evenly in time

_METRES = np.array([1.0, 0.1])  # what a metre and a radian count for


class Frame(NamedTuple):
    object: str
    turns: bool  # with the object; if not, only its position counts


BASE = Frame(FIXED, False)


class Meeting(NamedTuple):
    """Where the takes come together, as seen from one frame."""

    frame: Frame
    points: NDArray[np.intp]  # one of each take
    poses: Array  # those, with the objects at their mean poses
    spread: float  # m, their standard deviation

    @property
    def position(self) -> Array:
        return self.poses[:, :3].mean(axis=0)


class Layouts:
    def __init__(self, takes: Sequence[Sequence[Recording]]) -> None:
        """Each take is given as its parts."""
        self.shown = np.array([np.vstack([_evenly(part) for part in parts]) for parts in takes])
        layouts = [parts[0].objects for parts in takes]
        self.objects = _mean_objects(layouts)
        self._carries = {BASE: [Carry.of_object(pose.IDENTITY, pose.IDENTITY)] * len(takes)}
        for name, mean in self.objects.items():
            carries = [Carry.of_object(each[name], mean) for each in layouts]
            self._carries[Frame(name, True)] = carries
            self._carries[Frame(name, False)] = [
                c._replace(turn=pose.IDENTITY[3:]) for c in carries
            ]
        self._carried = {
            frame: np.array([c.of(poses) for c, poses in zip(carries, self.shown, strict=True)])
            for frame, carries in self._carries.items()
        }

    def carry(self, frame: Frame, take: int) -> Carry:
        """What takes an object from where it stood in a take to its mean pose."""
        return self._carries[frame][take]

    def at(self, point: int) -> list[Meeting]:
        """For each frame: at a moment that all takes share, such as a part's end."""
        return [self._meeting(frame, np.full(len(self.shown), point)) for frame in self._carried]

    def near(self, take: int, point: int) -> list[Meeting]:
        """For each frame: where the other takes, in the same part, pass nearest to this one."""
        first, meetings = point - point % POINTS, []
        for frame, poses in self._carried.items():
            gaps = pose.difference(poses[:, first : first + POINTS], poses[take, point])
            meetings.append(
                self._meeting(frame, first + (pose.sizes(gaps) @ _METRES).argmin(axis=1))
            )
        return meetings

    def distances(self, name: str) -> Array:
        """From the tool to an object: (takes, points)."""
        return norm(self._carried[Frame(name, False)][..., :3] - self.objects[name][:3])

    def moved(self, meeting: Meeting) -> float:
        """The spread there that comes from the frame's own moves between the takes."""
        place = meeting.poses[0]
        return _spread(np.array([carry.of(place) for carry in self._carries[meeting.frame]]))

    def _meeting(self, frame: Frame, points: NDArray[np.intp]) -> Meeting:
        poses = self._carried[frame][np.arange(len(points)), points]
        return Meeting(frame, points, poses, _spread(poses))


def _evenly(part: Recording) -> Array:
    times = np.linspace(0.0, part.duration, POINTS)
    return pose.normalized(interpolated(times, part.times, part.poses))


def _spread(poses: Array) -> float:
    offsets = pose.difference(poses, poses[0])
    sizes = pose.sizes(offsets - offsets.mean(axis=0)) * _METRES
    return float(np.sqrt(np.sum(sizes**2) / (len(poses) - 1)))


def _mean_objects(layouts: Sequence[Objects]) -> dict[str, Array]:
    first = layouts[0]
    for other in layouts:
        if set(other) != set(first):
            raise PoseDmpError(
                f"the takes have different objects: {sorted(first)} and {sorted(other)}"
            )
    return {
        name: pose.moved(at, np.mean([pose.difference(each[name], at) for each in layouts], axis=0))
        for name, at in first.items()
    }
