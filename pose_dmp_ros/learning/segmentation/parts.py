"""Cut a recording at its rests, and wherever the gripper acts or contact begins or ends."""

from __future__ import annotations  # keeps the signatures short in help()

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import PoseDmpError, require_within
from ...geometry.quaternion import Array
from ..forces import contact_changes
from ..gripper import Actions, Event, Grip, find_actions
from ..recording import MIN_DURATION, Recording
from .rests import Rests

_FEWEST_STEPS = 2  # in a part
_SHORTEST_PART = 0.2  # s that are kept before an event at the very start


class Part(NamedTuple):
    start: float  # s into the recording
    recording: Recording


def trimmed(recording: Recording, from_time: float | None, to_time: float | None) -> Part:
    if from_time is None and to_time is None:
        return Part(0.0, recording)
    times, end = recording.times, recording.duration
    from_time, to_time = from_time or 0.0, end if to_time is None else to_time
    require_within("--from", from_time, 0, end)
    # The duration is printed rounded, and may be typed that way.
    require_within("--to", end if end < to_time < end + 0.01 else to_time, 0, end)
    first, last = _nearest(times, [from_time, to_time])
    if last - first < _FEWEST_STEPS or times[last] - times[first] < MIN_DURATION:
        raise PoseDmpError(f"from {from_time:g} to {to_time:g} s, too little is left to learn from")
    return Part(float(times[first]), recording.part(first, last))


def samples_at(
    recording: Recording, times: Sequence[float], flag: str, offset: float = 0.0
) -> list[int]:
    """The first sample, those at these times, and the last. The times start at `offset`."""
    clock = recording.times + offset
    for time in times:
        require_within(flag, time, clock[0], clock[-1])
    samples = [0, *_nearest(clock, sorted(times)), len(clock) - 1]
    for first, last in pairwise(samples):
        if last - first < _FEWEST_STEPS or clock[last] - clock[first] < MIN_DURATION:
            raise PoseDmpError(
                f"{flag} leaves a part from {clock[first]:.2f} to {clock[last]:.2f} s, which is "
                "too short to learn from"
            )
    return samples


def parts_of(
    recording: Recording, at_rests: bool = True, cuts: Sequence[float] = (), offset: float = 0.0
) -> list[Part]:
    """`cuts` and the parts' starts are on a clock on which the recording starts at `offset`."""
    rests, actions = Rests(recording), _actions(recording)
    events = _event_samples(recording, actions) if actions else {}
    bounds = rests.cuts if at_rests else [0, len(recording.times) - 1]
    if len(cuts):
        first, *given, last = samples_at(recording, cuts, "--cut", offset)
        # The idle ends are trimmed as ever, unless a cut lies in one.
        clock = recording.times
        start = bounds[0] if clock[given[0]] - clock[bounds[0]] > _SHORTEST_PART else first
        end = bounds[-1] if clock[bounds[-1]] - clock[given[-1]] > _SHORTEST_PART else last
        bounds = [start, *given, end]
    changes = [
        at
        for at in contact_changes(recording.forces)
        if all(_far_apart(recording, at, other) for other in (0, -1, *events))
    ]
    if events or changes:
        bounds = _with_events(bounds, sorted([*events, *changes]), rests, recording)

    parts, value = [], actions.start if actions else 0.0
    for first, last in pairwise(bounds):
        grip = Grip(value, events.get(last), actions.switch) if actions else None
        value = events.get(last, value)
        part = replace(recording.part(first, last), grip=grip)
        parts.append(Part(offset + float(recording.times[first]), part))
    return parts


def grip_of(recording: Recording) -> Grip | None:
    """The grip of a recording that becomes one primitive, so the gripper may act only last."""
    if recording.grip or recording.gripper is None:
        return recording.grip
    first, *others = parts_of(replace(recording, forces=None), at_rests=False)
    if others:
        raise PoseDmpError(
            f"{recording.source or 'recording'}: the gripper acts at {others[0].start:.1f} s, but "
            "a primitive can set it only at its end; let the recording be segmented, or leave "
            "out the gripper"
        )
    return first.recording.grip


def _far_apart(recording: Recording, a: int, b: int) -> bool:
    return bool(abs(recording.times[a] - recording.times[b]) > _SHORTEST_PART / 2)


def _nearest(clock: Array, times: Sequence[float]) -> list[int]:
    return np.interp(times, clock, np.arange(len(clock))).round().astype(int).tolist()


def _actions(recording: Recording) -> Actions | None:
    if grip := recording.grip:
        # A part's own values may hold the rest of the event before it, and half of its own.
        events = [] if grip.end is None else [Event(recording.duration, grip.end)]
        return Actions(grip.start, events, grip.switch)
    if recording.gripper is None:
        return None
    return find_actions(recording.times, recording.gripper)


def _event_samples(recording: Recording, actions: Actions) -> dict[int, float]:
    """The value that is set at each sample, with room for a part before each."""
    events, index = {}, 0
    for time, value in actions.events:
        index = max(index + _FEWEST_STEPS, int(np.searchsorted(recording.times, time, "right")) - 1)
        if index >= len(recording.times):
            raise PoseDmpError(
                f"{recording.source or 'recording'}: the gripper acts again at {time:.2f} s, "
                "with too few samples in between to learn from"
            )
        events[index] = value
    return events


def _with_events(
    cuts: list[int], events: list[int], rests: Rests, recording: Recording
) -> list[int]:
    """An event takes the place of the cut, or of the end, from which no move parts it."""
    lead_in = np.searchsorted(recording.times, recording.times[events[0]] - _SHORTEST_PART)
    start = min(cuts[0], int(lead_in), events[0] - _FEWEST_STEPS)
    kept = [
        cut
        for cut in cuts[1:]
        if all(abs(cut - at) >= _FEWEST_STEPS and rests.move_between(cut, at) for at in events)
    ]
    return [start, *sorted(kept + events)]
