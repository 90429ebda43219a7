"""The gripper's events in a sequence."""

import warnings

import numpy as np

from ...errors import PoseDmpWarning
from ...geometry.quaternion import Array
from ...tasks.task import Task
from ..plan import Event, Plan


def gripper_events(task: Task) -> tuple[Event | None, tuple[Event, ...]]:
    """The value that the demonstration started with, and the events after the task's changes."""
    opening = last = None
    events = []
    for step, each in enumerate(task.steps):
        grip = each.shown.grip if each.shown else None
        if grip and last is None:
            opening = last = Event(-1, grip.start, None, grip.switch, None)
        value, switch = each.gripper_value, bool(each.gripper is None and grip and grip.switch)
        if value is None:
            continue
        # A hand that is set to what it has already does what this step's demonstration did.
        shown = Event(step, grip.start, None, grip.switch, None) if grip else None
        closes = _closes(value, switch, last)
        closes = _closes(value, switch, shown) if closes is None else closes
        before = last.value if last and last.switch == switch else None
        last = Event(step, float(value), before, switch, closes)
        events.append(last)
    return opening, tuple(events)


def _closes(value: float, switch: bool, last: Event | None) -> bool | None:
    if switch:
        return bool(value)
    if last is None or (not last.switch and value == last.value):
        return None
    return not last.value if last.switch else bool(value < last.value)


def gripper_values(plan: Plan, times: Array) -> Array | None:
    """The value in force at each path time, NaN while it is unknown; or None without a gripper."""
    known = [event for event in (plan.opening, *plan.events) if event]
    if not known:
        return None
    if len({event.switch for event in known}) > 1:
        widths = [plan.describe(max(each.step, 0)) for each in known if not each.switch]
        warnings.warn(
            "some of the gripper's values are widths in m, and others a command of 0 or 1; "
            f"0 is open as a command, but shut as a width, such as that of {widths[0]}",
            PoseDmpWarning,
            stacklevel=2,
        )
    values = [plan.opening.value if plan.opening else np.nan, *(e.value for e in plan.events)]
    when = plan.via_times[[event.step for event in plan.events]]
    return np.array(values)[np.searchsorted(when, times + 1e-9, side="right")]
