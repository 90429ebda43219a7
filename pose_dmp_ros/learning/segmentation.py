"""Cut a recording at its rests, and wherever the gripper acts."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import PoseDmpError
from .gripper import Actions, Event, Grip, find_actions
from .recording import Recording
from .rests import Rests

_FEWEST_STEPS = 2  # in a part
_SHORTEST_PART = 0.2  # s that are kept before an event at the very start


class Part(NamedTuple):
    start: float  # s into the recording
    recording: Recording


def segment(recording: Recording) -> list[Recording]:
    """One part for each move. Neighbours share the sample at the cut, and the pause around it.

    A part also ends wherever the gripper acts.
    """
    return [part.recording for part in parts_of(recording)]


def parts_of(recording: Recording, at_rests: bool = True) -> list[Part]:
    rests, actions = Rests(recording), _actions(recording)
    events = _event_samples(recording, actions) if actions else {}
    cuts = rests.cuts if at_rests else [0, len(recording.times) - 1]
    if events:
        cuts = _with_events(cuts, list(events), rests, recording)

    parts, value = [], actions.start if actions else 0.0
    for first, last in pairwise(cuts):
        grip = Grip(value, events.get(last), actions.switch) if actions else None
        value = events.get(last, value)
        part = replace(recording.part(first, last), grip=grip)
        parts.append(Part(float(recording.times[first]), part))
    return parts


def grip_of(recording: Recording) -> Grip | None:
    """The grip of a recording that becomes one primitive, so the gripper may act only last."""
    if recording.grip or recording.gripper is None:
        return recording.grip
    first, *others = parts_of(recording, at_rests=False)
    if others:
        raise PoseDmpError(
            f"{recording.source or 'recording'}: the gripper acts at {others[0].start:.1f} s, but "
            "a primitive can set it only at its end; let the recording be segmented, or leave "
            "out the gripper"
        )
    return first.recording.grip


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
