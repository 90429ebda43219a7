"""A bag as columns: every number in its messages, named by topic and field."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import PoseDmpError
from ...progress import Progress
from .. import check_sample_count, only_frame
from ..meaning.advice import listed
from ..meaning.contents import Contents, Rows
from ..meaning.names import Column, column_from_name
from .decoding import Decoder, full_name
from .fields import Named, Path, getter, innermost, name_of, paths_in
from .plans import as_states, plans_in
from .storage import Storage
from .storage.records import Record, Topic
from .tf import TF_TYPES
from .track import Track

# The usual types, and where in each its pose is.
POSE_TYPES = {
    "geometry_msgs/msg/PoseStamped": ("pose",),
    "geometry_msgs/msg/PoseWithCovarianceStamped": ("pose", "pose"),
    "nav_msgs/msg/Odometry": ("pose", "pose"),
    "geometry_msgs/msg/TransformStamped": ("transform",),
}
_CHAIN = ("x", "y", "z", "qx", "qy", "qz", "qw")
_FIRST = 20  # messages of each topic that show its fields, beside those of a new size
_MOST_SHOWN = 60
_MOST_KEPT, _RECORD_BYTES = 10**8, 200  # a smaller bag is read only once
_LARGEST = 200_000  # bytes; a larger message is an image or a cloud


class Topics(Contents):
    holders = "topics or fields"

    def __init__(self, storage: Storage) -> None:
        self.source, self.columns = storage.source, []
        self._storage, self._decoder = storage, Decoder()
        self._paths: list[Path] = []
        self._counts: Counter[str] = Counter()
        self._first: dict[str, list[tuple[Record, Any]]] = defaultdict(list)
        self._read: dict[tuple, Rows] = {}
        self.types: dict[str, str] = {}
        self._faults: dict[str, str] = {}
        self._seen: set[Topic] = set()
        self._kept: list[Record] | None = []
        self._plans: dict[str, list[str]] = {}  # the joints of each topic of JointTrajectory
        self._survey()
        for topic in sorted(self._first.keys() - self._plans.keys()):
            self._add_columns(topic)

    @property
    def count(self) -> int:
        return sum(self._counts.values())

    @property
    def first_arrival(self) -> int:
        """Of what has been read, in ns."""
        return min(int(x.arrivals[0]) for x in self._read.values() if x.arrivals is not None)

    def show_plans(self, named: Sequence[str | None]) -> None:
        """What was measured goes first, unless the user names the topic of what was planned."""
        measured = {step.name for path in self._paths for step in path if isinstance(step, Named)}
        wanted = [f"/{name.lstrip('/')}/" for name in named if name]
        for topic, joints in sorted(self._plans.items()):
            is_named = any(name.startswith(f"/{topic.lstrip('/')}/") for name in wanted)
            if is_named or not measured.issuperset(joints):
                try:
                    states = as_states(self.source, self.messages([topic]))
                except ValueError:
                    if is_named or not self.columns:
                        raise
                    continue  # one strange topic must not hide the others
                self._first[topic] = list({tuple(x[1].name): x for x in states[::-1]}.values())
                self._add_columns(topic)
                self._first[topic] = states

    def messages(self, topics: Collection[str]) -> Iterator[tuple[Record, Any]]:
        progress = Progress(f"reading {self.source}", sum(self._counts[name] for name in topics))
        records = self._storage.records(topics) if self._kept is None else self._kept
        wanted = {t for t in self._seen if t.name in topics and self._is_usual_type(t)}
        for done, record in enumerate(record for record in records if record.topic in wanted):
            progress.update(done)
            yield record, self._decoder.decode(record.topic, record.data)

    def put_first(self, chain: Rows) -> None:
        """Make poses from /tf the ones that are taken when no topic is named."""
        columns = [
            column_from_name(len(self._paths) + i, x, "tf chain") for i, x in enumerate(_CHAIN)
        ]
        self._read[tuple(column.index for column in columns)] = chain
        self.columns = columns + [replace(c, place=None) for c in self.columns if not c.role]

    def read(
        self,
        columns: Sequence[Column],
        clocks: Sequence[Column] = (),
        texts: Sequence[Column] = (),
        limit: int | None = None,
    ) -> Rows:
        topic, key = columns[0].series, tuple(column.index for column in columns)
        if limit:
            return self._rows(topic, key, self._first[topic][:limit])
        if key not in self._read:
            check_sample_count(self.source, self._counts[topic])
            if topic in self._plans:
                note = f"{topic} is what was planned; the arm may have moved otherwise"
                rows = replace(self._rows(topic, key, self._first[topic]), notes=[note])
            else:
                rows = self._rows(topic, key, self.messages([topic]))
            self._read[key] = rows
        return self._read[key]

    def without_poses(self) -> str:
        found = [
            f"{name} ({kind or 'no type'}{self._faults.get(name, '')})"
            for name, kind in self.types.items()
        ]
        has_joints = any("Joint" in kind for kind in self.types.values()) or bool(self._plans)
        return (
            f"no PoseStamped, no /tf and no message with a pose inside; the bag has "
            f"{listed(sorted(found))}{'. For joint angles, give --urdf and --tip' * has_joints}"
        )

    def _survey(self) -> None:
        """Messages of a new size may have new fields, as when fingers share the arm's topic."""
        sizes: dict[str, set[int]] = defaultdict(set)
        total = 0
        for record in self._storage.records():
            name, size = record.topic.name, len(record.data)
            self._counts[name] += 1
            if (total := total + size + _RECORD_BYTES) > _MOST_KEPT:
                self._kept = None
            elif self._kept is not None:
                self._kept.append(record)
            if record.topic not in self._seen:
                self._seen.add(record.topic)
                self.types.setdefault(name, full_name(record.topic.msgtype))
            is_news = self._counts[name] <= _FIRST or size not in sizes[name]
            is_news &= len(sizes[name]) < _MOST_SHOWN
            if is_news and (size <= _LARGEST or _may_plan(record.topic)):
                sizes[name].add(size)
                self._look_at(record)

    def _is_usual_type(self, topic: Topic) -> bool:
        return full_name(topic.msgtype) == self.types[topic.name]

    def _look_at(self, record: Record) -> None:
        name, kind = record.topic.name, full_name(record.topic.msgtype)
        if kind in TF_TYPES or not self._is_usual_type(record.topic) or name in self._faults:
            return
        try:
            message = self._decoder.decode(record.topic, record.data)
            for plan in plans_in(message) if _may_plan(record.topic) else ():
                self._plans.setdefault(name, []).extend(plan.joint_names)
            self._first[name].append((record, message))
        except Exception as error:  # one strange topic must not hide the others
            if kind in POSE_TYPES:
                raise
            self._faults[name] = f", unreadable: {' '.join(str(error).split())[:100]}"

    def _add_columns(self, topic: str) -> None:
        start = POSE_TYPES.get(self.types[topic])
        paths = dict.fromkeys(path for _, found in self._first[topic] for path in paths_in(found))
        for path in paths:
            if start and path[: len(start)] != start:
                continue
            name = topic + name_of(path[len(start or ()) :])
            column = column_from_name(len(self._paths), name, topic)
            if column.role in ("time", "frame", "label") or isinstance(path[-1], Named):
                column = replace(column, role="")
            if not isinstance(path[-1], int):
                column = replace(column, stem="", place=None)
            self.columns.append(replace(column, plain=start is not None))
            self._paths.append(path)

    def _rows(self, topic: str, key: Sequence[int], found: Iterable[tuple[Record, Any]]) -> Rows:
        paths = [self._paths[index] for index in key]
        getters = [getter(path) for path in paths]
        example = next(m for _, m in self._first[topic] if paths[0] in paths_in(m))
        header = innermost(example, paths[0], "header") or (lambda _: None)
        by_name = isinstance(paths[0][-1], Named)
        track, children, latest = Track(len(paths)), set(), [math.nan] * len(paths)
        for record, message in found:
            values = [get(message) for get in getters]
            if values[0] is math.nan and all(value is math.nan for value in values):
                continue
            if by_name:  # an arm's joints may come in separate messages
                pairs = zip(values, latest, strict=True)
                values = latest = [old if new is math.nan else new for new, old in pairs]
                if any(value is math.nan for value in values):
                    continue
            track.add(header(message), record.received, values)
            children.add(getattr(message, "child_frame_id", ""))
        only_frame(self.source, children)
        if not len(track):
            raise PoseDmpError(f"{self.source}: {topic} has no message with these values")

        def times(notes: list[str]) -> Any:
            stamps = track.times(self.source, notes)
            return (stamps - stamps[0]) * 1e-9

        numbers = np.arange(1, len(track) + 1)
        return Rows(track.values(), numbers, None, track.frames, track.received(), times)


def _may_plan(topic: Topic) -> bool:
    """A robot's state may carry its plan too, and is still a state."""
    return "Trajectory" in topic.msgtype
