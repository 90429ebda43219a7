"""What a gripper's joint says of its width. A Robotiq's is an angle, which grows as it closes."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...executive.gripper.settings import FRANKA, GripperSettings
from ...files.formats.meaning.gripper import named_like_an_angle, twin_finger
from ...geometry.quaternion import Array

_SLACK = 0.15  # of the stroke, by which a joint may pass its ends
_ADVICE = (
    "launch with the gripper's profile, or give the library gripper.open_width, "
    "gripper.open_position and gripper.closed_position"
)
_USUAL = GripperSettings()


def widths_at(stroke: GripperSettings, positions: Any) -> Array:
    return np.clip(stroke.width_at(positions), 0, stroke.open_width)


def check_stroke(stroke: GripperSettings, joint: str, positions: Array) -> None:
    low, high = float(np.nanmin(positions)), float(np.nanmax(positions))
    if any(abs(stroke.width_at(at) / stroke.open_width - 0.5) > 0.5 + _SLACK for at in (low, high)):
        raise PoseDmpError(
            f"{joint} runs from {low:.4g} to {high:.4g}, but the gripper is set up as open at "
            f"{stroke.open_position:g} and shut at {stroke.closed_position:g}; {_ADVICE}"
        )


def stroke_of(joints: Sequence[str], values: dict[str, Any], urdf: str) -> GripperSettings | None:
    """The profile's, or None where the joints are lengths that add up to the width."""
    names = ("kind", "open_width", "open_position", "closed_position")
    stroke = GripperSettings(**{name: values[f"gripper.{name}"] for name in names}, empty_width=0)
    ends = stroke.open_position, stroke.closed_position
    if len(joints) == 1 and ends != (_USUAL.open_position, _USUAL.closed_position):
        return stroke
    kinds = _joint_types(urdf)
    for name in joints:
        if kinds.get(name) != "prismatic" and (name in kinds or named_like_an_angle(name)):
            raise PoseDmpError(f"{name} is an angle, which says nothing of the width; {_ADVICE}")
    # A Franka hand is commanded in widths, so its profile says nothing of its joints.
    if len(joints) == 1 and stroke.kind != FRANKA:
        return stroke
    if len(joints) == 1 and not twin_finger(joints[0]):
        message = f"took {joints[0]} as the whole width in metres; if it is not, {_ADVICE}"
        warnings.warn(message, PoseDmpWarning, stacklevel=1)
    return None


def _joint_types(urdf: str) -> dict[str | None, str | None]:
    with suppress(ElementTree.ParseError):
        joints = ElementTree.fromstring(urdf).findall("joint")
        return {joint.get("name"): joint.get("type") for joint in joints}
    return {}
