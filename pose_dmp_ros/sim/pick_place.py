"""The second scene: a block to be lifted from the table and set in a tray."""

from pathlib import Path

import numpy as np

from ..errors import PoseDmpError
from .arm.model import posture_for
from .arm.panda import TCP
from .layout import Moves, moved_objects
from .scene import Camera, PickPlaceSet, Scene, first_pose
from .shapes import Box, Vessel, frame

DEMONSTRATION = Path(__file__).with_name("pick_place.csv")

BLOCK_WIDTH, BLOCK_HEIGHT = 0.04, 0.06  # m
TRAY_HALF_WIDTH, TRAY_HEIGHT, TRAY_WALL = 0.07, 0.02, 0.004  # m
# The block's middle, and the middle of the tray's floor.
OBJECTS = {"block": frame((0.48, -0.18, BLOCK_HEIGHT / 2)), "tray": frame((0.48, 0.18, TRAY_WALL))}


def pick_place_scene(moves: Moves | None = None) -> Scene:
    """The tool is the point between the fingertips."""
    objects = moved_objects(OBJECTS, moves or {})
    block = Box(objects["block"], (BLOCK_WIDTH, BLOCK_WIDTH, BLOCK_HEIGHT))
    walls = ((TRAY_HALF_WIDTH, 0.0), (TRAY_HALF_WIDTH, TRAY_HEIGHT))
    tray = Vessel(objects["tray"], walls, TRAY_WALL, 4, (0.2, 0.65, 0.5, 1.0))
    if tray.under(block.frame.position[None], margin=TRAY_WALL + BLOCK_WIDTH / np.sqrt(2))[0]:
        raise PoseDmpError("the block would start in the tray or on its wall; move them apart")
    start = first_pose(DEMONSTRATION)
    camera = Camera((0.46, 0.0, 0.1), 0.85, 205.0, -25.0)
    return Scene(start, posture_for(start, TCP), TCP, camera, pick_place=PickPlaceSet(block, tray))
