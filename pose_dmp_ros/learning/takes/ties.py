"""Tell from the takes which object each place of the task goes with.

Where the tool works on an object, the takes agree in that object's frame. In the frame of any
object that has moved otherwise between the takes, they do not.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...geometry.quaternion import Array, norm
from ..objects import FIXED, OBJECT_RADIUS, Anchor, at_origins, nearest_anchor
from ..recording import Recording
from ..segmentation.rests import Rests
from .layouts import POINTS, Layouts, Meeting

_WORSE = 2.0  # times the least spread; a frame with more is ruled out
_JITTER = 0.01  # m of spread that a camera may add
_TIGHT = 0.03  # m of spread within which takes can mean one place
_UNMOVED = 0.02  # m of spread
_EXPLAINED = 0.35  # of the spread of an object's moves, that may be left in its frame


class Tie(NamedTuple):
    """A moment of the task, and the frame that it goes with."""

    kind: str  # start, rest, approach, grip, contact or end
    meeting: Meeting
    possible: set[str]  # the objects, and FIXED, that the takes do not rule out

    @property
    def point(self) -> int:
        """Of the first take."""
        return int(self.meeting.points[0])

    @property
    def holds(self) -> bool:
        """Whether the takes mean one place there."""
        return self.kind in ("grip", "approach") or self.meeting.spread <= _TIGHT


def find_ties(layouts: Layouts, parts: Sequence[Recording]) -> list[Tie]:
    """In the order of time. `parts` are those of the first take."""
    ties = [_tie("start", layouts.at(0), layouts)]
    for index, part in enumerate(parts):
        for cut in Rests(part).cuts[1:-1]:
            point = index * POINTS + round(part.times[cut] / part.duration * (POINTS - 1))
            ties.append(_tie("rest", layouts.near(0, point), layouts))
        grips = part.grip and part.grip.end is not None
        kind = "grip" if grips else "end" if part is parts[-1] else "contact"
        ties.append(_tie(kind, layouts.at((index + 1) * POINTS - 1), layouts))
    ties += [tie for name in layouts.objects if (tie := _approach(name, layouts))]
    return sorted(ties, key=lambda tie: tie.point)


def anchors_for(ties: Sequence[Tie], layouts: Layouts) -> tuple[Anchor, ...]:
    """Those with which the planner does as the takes show; none if it does so anyway."""
    held, origins = [tie for tie in ties if tie.holds], at_origins(layouts.objects)
    followed = {tie.meeting.frame.object for tie in held}
    anchors = [anchor for anchor in origins if anchor.object in followed]
    for _ in range(2):  # a new anchor may be the nearest to an earlier place
        for index, tie in enumerate(held):
            if not tie.possible.issuperset(_carriers(held, index, anchors)):
                anchors.append(Anchor.at(tie.meeting.frame.object, tie.meeting.position))
    if tuple(anchors) == origins:
        return ()
    return tuple(anchors) or (Anchor.at(FIXED, ties[0].meeting.position),)


def doubts_about(ties: Sequence[Tie], layouts: Layouts) -> Iterator[str]:
    frames = {tie.meeting.frame for tie in ties if tie.holds}
    for name in layouts.objects:
        turns = {frame.turns for frame in frames if frame.object == name}
        if not turns:
            yield (
                f"the takes show that the motion does not depend on the object {name!r}, so "
                "moving it will change nothing"
            )
        elif turns == {False}:
            yield (
                f"the takes go by where the object {name!r} is, but not by how it is turned; "
                "plan with it as a round object"
            )
    for tie in ties:
        chosen, place = tie.meeting.frame.object, tie.meeting.position
        others = [n for n in tie.possible - {chosen, FIXED} if _is_near(place, n, layouts)]
        if tie.kind == "grip" and others:
            yield (
                f"the takes cannot tell whether the gripper works at {chosen!r} or at "
                f"{min(others)!r}, so it goes with the nearer, {chosen!r}; to tell them apart, "
                "move only one of them between two takes"
            )


def _tie(kind: str, meetings: list[Meeting], layouts: Layouts) -> Tie:
    """Where the takes leave a choice, it is the one that a single take would give."""

    def rank(meeting: Meeting) -> tuple[float, bool]:
        name, turns = meeting.frame
        if name == FIXED:
            return OBJECT_RADIUS, False
        return float(norm(meeting.position - layouts.objects[name][:3])), not turns

    possible = _possible(meetings)
    return Tie(kind, min(possible, key=rank), {each.frame.object for each in possible})


def _possible(meetings: list[Meeting]) -> list[Meeting]:
    most = math.hypot(_WORSE * min(each.spread for each in meetings), _JITTER)
    return [each for each in meetings if each.spread <= most]


def _approach(name: str, layouts: Layouts) -> Tie | None:
    """Where the tool comes nearest to an object, unless the takes show that to be chance."""
    distances = layouts.distances(name)
    # Chance only brings a take nearer than its work does, so the furthest tells most.
    take = int(distances.min(axis=1).argmax())
    meetings = layouts.near(take, int(distances[take].argmin()))
    possible = _possible(meetings)
    own = next((each for each in possible if each.frame.object == name), None)
    if own is None:
        return None
    moved = layouts.moved(own)
    if moved > _UNMOVED and own.spread > min(meetings[0].spread, max(_TIGHT, _EXPLAINED * moved)):
        return None
    return Tie("approach", own, {each.frame.object for each in possible})


def _carriers(ties: Sequence[Tie], index: int, anchors: Sequence[Anchor]) -> set[str]:
    """What a place would move with, given these anchors."""
    tie = ties[index]
    if nearest := nearest_anchor(anchors, tie.meeting.position):
        return {nearest.object}
    if tie.kind == "start":
        return {FIXED}
    before, after = (
        [near.object for each in side if (near := nearest_anchor(anchors, each.meeting.position))]
        for side in (ties[:index], ties[index + 1 :])
    )
    # A gripper event that goes with an object says so, or it would be warned of.
    return {*(before[-1:] or [FIXED]), *after[:1], *[FIXED] * (tie.kind == "grip")}


def _is_near(place: Array, name: str, layouts: Layouts) -> bool:
    return bool(norm(place - layouts.objects[name][:3]) <= OBJECT_RADIUS)
