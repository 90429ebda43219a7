"""The built-in tasks. Each is a synthetic recording, with a cell file and a task file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np

from ..errors import PoseDmpError
from ..files.cell import read_cell
from ..files.recordings import read_recording
from ..geometry.pose import Floats
from ..geometry.quaternion import Array
from ..learning.fit.fitting import learn
from ..learning.primitive import Primitive
from ..learning.recording import Recording
from ..learning.segmentation.cutting import segment
from ..world.cell import Cell
from .moves import Moves, with_moves
from .scene import Scene, scene_of, simulated_cell

_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class Example:
    name: str
    ids: tuple[str, ...]  # of the recording's parts
    objects: tuple[str, ...]  # the bodies that it was shown at
    gripper: str | None = None  # the recording's column and its unit
    wrench: str | None = None
    moved_from: Mapping[str, Floats] = field(default_factory=dict)  # if not as the cell has them

    @property
    def demonstration(self) -> Path:
        return _FOLDER / f"{self.name}.csv"

    @property
    def cell(self) -> Path:
        return _FOLDER / "examples" / self.name / "cell.yaml"

    @property
    def task(self) -> Path:
        return self.cell.with_name("task.yaml")

    def shown_poses(self) -> dict[str, Array]:
        bodies = read_cell(self.cell).bodies
        return {n: np.array(self.moved_from.get(n, bodies[n].pose)) for n in self.objects}


SUGAR = Example("sugar", ("scoop", "pour", "retreat"), ("bowl", "cup"))
PICK_PLACE = Example("pick_place", ("pick", "place", "withdraw"), ("block", "tray"), "gripper:m")
_BY_TOUCH = (
    Example("wipe", ("lower", "wipe", "leave"), (), wrench="f:applied:base"),
    Example("button", ("point", "retract"), ()),
    Example("peg", ("align", "insert"), ()),
)
CLEAN_UP = Example(
    "clean_up",
    ("take", "bring", "scrub", "put_back", "rise"),
    ("sponge", "tray"),
    "gripper:m",
    "f:applied:base",
    moved_from={"sponge": (0.48, -0.28, 0.025, 0.0, 0.0, 0.0, 1.0)},
)
EXAMPLES = {example.name: example for example in (SUGAR, PICK_PLACE, *_BY_TOUCH, CLEAN_UP)}
# Options may name these parts of the sugar task's steps, as released commands do.
WHOLE_STEPS = {"reach": "scoop", "lift": "scoop", "carry": "pour"}
OBJECT_NAMES = (*SUGAR.objects, *PICK_PLACE.objects)  # these have a parameter that moves them


@cache
def example_recording(name: str) -> Recording:
    example = EXAMPLES[name]
    shown = example.shown_poses()
    return read_recording(
        example.demonstration, gripper=example.gripper, objects=shown, wrench=example.wrench
    )


@cache
def example_primitives(name: str) -> tuple[Primitive, ...]:
    """Learned from the recording like any other."""
    return tuple(map(learn, segment(example_recording(name)), EXAMPLES[name].ids))


def example_start(name: str) -> Array:
    return example_recording(name).poses[0]


def build_cell(name: str, moves: Moves, file: str = "", frame: str = "") -> Cell:
    """The file's cell, or that of a built-in task, or else the Panda alone."""
    own = EXAMPLES[name].cell if name in EXAMPLES else None
    return with_moves(simulated_cell(file or own, frame), moves)


def without_block(cell: Cell) -> Cell:
    if "block" not in cell.bodies:
        raise PoseDmpError("there is no block to leave out; the pick_place task has one")
    return replace(cell, bodies={n: body for n, body in cell.bodies.items() if n != "block"})


def example_scene(name: str, moves: Moves | None = None) -> Scene:
    return scene_of(build_cell(name, moves or {}), example_start(name))
