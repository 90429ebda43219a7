"""What a gripper's joint says of its width. A Robotiq's is an angle, which grows as it closes."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

from ...errors import PoseDmpError, PoseDmpWarning
from ...files.formats.meaning.gripper import named_like_an_angle, twin_finger
from ...geometry.quaternion import Array

_SLACK = 0.15  # of the stroke, by which a joint may pass its ends
_ADVICE = (
    "launch with the gripper's profile, or give the library gripper.open_width, "
    "gripper.open_position and gripper.closed_position"
)


class Stroke(NamedTuple):
    open_width: float = 0.08
    open_position: float = 0.04
    closed_position: float = 0.0

    def widths(self, positions: Array) -> Array:
        return self.open_width * np.clip(self._shares(positions), 0, 1)

    def check(self, joint: str, positions: Array) -> None:
        positions = positions[np.isfinite(positions)]
        if (np.abs(self._shares(positions) - 0.5) > 0.5 + _SLACK).any():
            raise PoseDmpError(
                f"{joint} runs from {positions.min():.4g} to {positions.max():.4g}, but the "
                f"gripper is set up as open at {self.open_position:g} and shut at "
                f"{self.closed_position:g}; {_ADVICE}"
            )

    def _shares(self, positions: Array) -> Array:
        return (positions - self.closed_position) / (self.open_position - self.closed_position)


def stroke_of(joints: Sequence[str], values: dict[str, Any], urdf: str) -> Stroke | None:
    """The profile's, or None where the joints are lengths that add up to the width."""
    stroke = Stroke(*(values[f"gripper.{name}"] for name in Stroke._fields))
    if stroke.open_position == stroke.closed_position:
        raise PoseDmpError("gripper.open_position and gripper.closed_position must differ")
    if len(joints) == 1 and stroke[1:] != Stroke()[1:]:
        return stroke
    kinds = _joint_types(urdf)
    for name in joints:
        if kinds.get(name) != "prismatic" and (name in kinds or named_like_an_angle(name)):
            raise PoseDmpError(f"{name} is an angle, which says nothing of the width; {_ADVICE}")
    # A Franka hand is commanded in widths, so its profile says nothing of its joints.
    if len(joints) == 1 and values["gripper.kind"] != "franka":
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
