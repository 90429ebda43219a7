"""JointTrajectory messages, each of which holds a whole motion, as a series of joint states."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from ....geometry.quaternion import Array
from .. import check_sample_count, check_unpacked_size
from ..waypoints import followed
from .fields import fields_of
from .storage.records import Record

_NUMBER_BYTES = 50  # with its share of a state


@dataclass(frozen=True)
class _State:
    header: SimpleNamespace
    name: list[str]
    position: Array


def plans_in(message: Any) -> Iterator[Any]:
    """Also those inside another message, such as an action's goal or MoveIt's display."""
    if hasattr(message, "joint_names") and isinstance(getattr(message, "points", None), list):
        if message.points and len(getattr(message.points[0], "positions", ())):
            yield message
    elif isinstance(message, list):
        for item in message if message and fields_of(message[0]) else ():
            yield from plans_in(item)
    else:
        for field in fields_of(message):
            yield from plans_in(getattr(message, field))


def as_states(source: str, found: Iterable[tuple[Record, Any]]) -> list[tuple[Record, Any]]:
    by_joints: dict[tuple[str, ...], list[tuple[int, Any]]] = defaultdict(list)
    messages = sorted(found, key=lambda entry: entry[0].received)
    first = messages[0][0]
    for record, message in messages:
        start = record.received
        for plan in plans_in(message):  # those of one message follow each other
            by_joints[tuple(sorted(plan.joint_names))].append((start, plan))
            start += _nanoseconds(plan.points[-1].time_from_start)
    # A stamp of zero means now. Only the bag's clock has that, so the two are never mixed.
    stamped = all(
        (np.diff([0, *(_stamp(p) for _, p in own)]) > 0).all() for own in by_joints.values()
    )
    offset = next((_stamp(p) - at for own in by_joints.values() for at, p in own), 0) * stamped
    states: list[tuple[Record, Any]] = []
    size, made = sum(len(record.data) for record, _ in messages), 0

    def count(numbers: int) -> None:
        nonlocal made
        made += numbers
        check_unpacked_size(source, _NUMBER_BYTES * made, size)

    for names, plans in by_joints.items():
        starts = [(_stamp(p) - offset if stamped else at) - first.received for at, p in plans]
        times, rows = _joined(names, np.array(starts) * 1e-9, [p for _, p in plans], count)
        check_sample_count(source, len(states) + len(times))
        for time, row in zip(times, rows, strict=True):
            at = first.received + round(time * 1e9)
            header = SimpleNamespace(frame_id="", stamp=SimpleNamespace(sec=0, nanosec=at))
            states.append((first._replace(received=at), _State(header, list(names), row)))
    return sorted(states, key=lambda entry: entry[0].received)


def _joined(
    names: tuple[str, ...], starts: Array, plans: list, count: Callable[[int], None]
) -> tuple[Array, Array]:
    """Each takes over from the one before, at whose end the joints wait for it."""
    all_times: list[Array] = []
    all_rows: list[Array] = []
    for start, end, plan in zip(starts, [*starts[1:], np.inf], plans, strict=True):
        order = [list(plan.joint_names).index(name) for name in names]
        times = start + 1e-9 * np.array([_nanoseconds(p.time_from_start) for p in plan.points])
        rows, *rates = (
            [_in_order(getattr(point, field, ()), order) for point in plan.points]
            for field in ("positions", "velocities", "accelerations")
        )
        if not all(map(len, rows)):
            raise ValueError(f"a JointTrajectory's point lacks a position of {', '.join(names)}")
        waits = bool(all_times) and all_times[-1][-1] < start < times[0]
        if waits:
            times, rows = np.append(start, times), [all_rows[-1][-1], *rows]
            rates = [[np.zeros(len(names)), *own] for own in rates]
        times, values = followed(times, np.array(rows), *rates, count=count)
        # A stream of single points runs ahead of its messages.
        kept = max(1, int(np.searchsorted(times, end)))
        all_times.append(times[:kept])
        all_rows.append(values[:kept])
    times, values = np.concatenate(all_times), np.vstack(all_rows)
    if len(plans) == 1:
        return times, values
    stands = times < np.append(np.minimum.accumulate(times[::-1])[-2::-1], np.inf)
    return followed(times[stands], values[stands], count=count)


def _in_order(values: Any, order: list[int]) -> Array:
    return np.asarray(values, dtype=float)[order] if len(values) == len(order) else np.zeros(0)


def _stamp(plan: Any) -> int:
    return _nanoseconds(plan.header.stamp) if hasattr(plan, "header") else 0


def _nanoseconds(time: Any) -> int:
    return int(time.sec) * 10**9 + int(time.nanosec)
