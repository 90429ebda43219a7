"""What the gripper does in a demonstration."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Grip:
    """The gripper during one primitive."""

    start: float  # its value as the primitive starts
    end: float | None  # the value that is set at the primitive's end, if any
    switch: bool  # the values are a command, 1 to close and 0 to open, and no width in m
