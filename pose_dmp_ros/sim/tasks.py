"""The built-in tasks. Each is a synthetic recording, and the scene that it was shown in."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from numpy.typing import ArrayLike

from ..faults import Code, Fault
from ..geometry.quaternion import Array
from . import pick_place
from .layout import Moves, moved_objects
from .scene import SUGAR_DEMONSTRATION, SUGAR_NAMES, SUGAR_OBJECTS, Scene, empty_scene, sugar_scene
from .shapes import Frame


@dataclass(frozen=True)
class Task:
    demonstration: Path
    names: tuple[str, ...]  # of its primitives
    objects: Mapping[str, Frame]  # as shown
    scene: Callable[[Moves], Scene]
    gripper: str | None = None  # the recording's column

    def shown_poses(self) -> dict[str, Array]:
        return {name: at.pose for name, at in self.objects.items()}

    def moved_poses(self, moves: Moves) -> dict[str, Array]:
        """What a camera would tell the planner."""
        objects = moved_objects(self.objects, moves)
        return {name: objects[name].pose for name in moves}


TASKS = {
    "sugar": Task(
        SUGAR_DEMONSTRATION, SUGAR_NAMES, SUGAR_OBJECTS, lambda moves: sugar_scene(moves=moves)
    ),
    "pick_place": Task(
        pick_place.DEMONSTRATION,
        ("pick", "place", "withdraw"),
        pick_place.OBJECTS,
        pick_place.pick_place_scene,
        gripper="gripper",
    ),
}
OBJECT_NAMES = tuple(name for task in TASKS.values() for name in task.objects)


def build_scene(
    name: str,
    moves: Moves,
    *,
    start_pose: ArrayLike = (),
    arm: str = "stiff",
    payload: float = 0.0,
    no_block: bool = False,
) -> Scene:
    """The scene of a task, or the one named `empty`, which alone needs a start pose."""
    if name == "empty" and moves:
        raise Fault(Code.UNKNOWN_OBJECT, f"the empty scene has no {' or '.join(moves)} to move")
    scene = empty_scene(start_pose) if name == "empty" else TASKS[name].scene(moves)
    return (scene.without_block() if no_block else scene).with_arm(arm, payload)
