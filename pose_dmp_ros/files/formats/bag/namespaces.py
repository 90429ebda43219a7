"""A bag's topics of transforms. Frames on /left/tf and /right/tf may have the same names."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import Any

import numpy as np

from .. import check_sample_count
from .storage.records import Record
from .tf import Tracks, Tree
from .track import Track


class Namespaces:
    """Each is named by its /tf, and includes its /tf_static. They join unless they are rivals."""

    def __init__(self, source: str, messages: Iterable[tuple[Record, Any]]) -> None:
        self._source = source
        self._tracks: dict[str, dict[str, Tracks]] = defaultdict(
            lambda: defaultdict(lambda: defaultdict(Track))
        )
        for record, message in messages:
            tracks = self._tracks[_name(record.topic.name)]
            static = record.topic.name.endswith("tf_static")
            for each in message.transforms:
                parent = each.header.frame_id.strip().lstrip("/")
                track = tracks[each.child_frame_id.lstrip("/")][parent, static]
                p, q = each.transform.translation, each.transform.rotation
                track.add(each.header, record.received, (p.x, p.y, p.z, q.x, q.y, q.z, q.w))
                check_sample_count(source, len(track))
        self._rivals: dict[str, set[str]] = {name: set() for name in self._tracks}
        for (a, ours), (b, theirs) in combinations(self._tracks.items(), 2):
            if any(not _agree(ours[child], theirs[child]) for child in ours.keys() & theirs):
                self._rivals[a].add(b)
                self._rivals[b].add(a)
        self._frames = {
            name: {*tracks, *(parent for own in tracks.values() for parent, _ in own)}
            for name, tracks in self._tracks.items()
        }
        self.frames = sorted(set().union(*self._frames.values()))
        self.children = sorted(set().union(*self._tracks.values()))

    def split(self, wanted: str) -> tuple[str, str]:
        """The namespace and the frame in "/left/tf/tool". Either may be empty."""
        wanted = wanted.lstrip("/")
        for name in sorted(self._tracks, reverse=True) if wanted not in self.frames else ():
            for topic in (f"{name}/", f"{name}_static/"):
                if f"/{wanted}/".startswith(topic):
                    return name, wanted[len(topic) - 1 :]
        return "", wanted

    def candidates(self, frame: str, near: str = "") -> list[str]:
        """The rivals that have this frame, or any; only that of the topic `near`, if it is one."""
        found = [
            name
            for name, rivals in sorted(self._rivals.items())
            if rivals and (not frame or frame in self._frames[name])
        ]
        own = [name for name in found if f"{near}/".startswith(name.rpartition("/")[0] + "/")]
        # The root is above every topic, which says nothing of whose it is.
        return [x for x in found if x == near] or [x for x in own if x.count("/") > 1] or found

    def tree(self, chosen: str = "") -> Tree:
        """The transforms of one namespace, and of all that have no rival."""
        names = [name for name, rivals in self._rivals.items() if not rivals] + [chosen]
        tracks = {child: own for x in names for child, own in self._tracks.get(x, {}).items()}
        return Tree(self._source, tracks, self._tracks.get(chosen, tracks))


def _name(topic: str) -> str:
    return "/" + topic.lstrip("/").removesuffix("_static")


def _agree(ours: Tracks, theirs: Tracks) -> bool:
    """As when one topic relays the other."""
    return ours.keys() == theirs.keys() and all(
        np.array_equal(
            np.unique(ours[key].values(), axis=0), np.unique(theirs[key].values(), axis=0)
        )
        for key in ours
    )
