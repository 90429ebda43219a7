"""The built-in tasks. Each is a synthetic recording, and the scene that it was shown in."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..faults import Code, Fault
from ..geometry.quaternion import Array
from ..learning.fitting import learn
from ..learning.primitive import Primitive
from ..learning.recording import Recording
from ..learning.segmentation import segment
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
    gripper: str | None = None  # the recording's column and its unit
    # For a step that holds both travel and work: its pieces' names, and when each begins in it.
    pieces: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def shown_poses(self) -> dict[str, Array]:
        return {name: at.pose for name, at in self.objects.items()}

    def learn(self, recording: Recording, travel_apart: bool = False) -> list[Primitive]:
        """With the travel apart, `fastest` can hurry it while the work keeps its pace."""
        primitives = []
        for name, part in zip(self.names, segment(recording), strict=True):
            pieces = self.pieces.get(name, {name: 0.0}) if travel_apart else {name: 0.0}
            cuts = [*np.searchsorted(part.times, list(pieces.values())), len(part.times) - 1]
            for id, first, last in zip(pieces, cuts, cuts[1:], strict=False):
                primitives.append(learn(part.part(first, last) if len(pieces) > 1 else part, id))
        return primitives


TASKS = {
    "sugar": Task(
        SUGAR_DEMONSTRATION,
        SUGAR_NAMES,
        SUGAR_OBJECTS,
        lambda moves: sugar_scene(moves=moves),
        pieces={
            "scoop": {"reach": 0.0, "scoop": 1.2, "lift": 6.6},
            "pour": {"carry": 0.0, "pour": 3.1},
        },
    ),
    "pick_place": Task(
        pick_place.DEMONSTRATION,
        ("pick", "place", "withdraw"),
        pick_place.OBJECTS,
        pick_place.pick_place_scene,
        gripper="gripper:m",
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
        raise Fault(
            Code.UNKNOWN_OBJECT,
            f"the empty scene has no {' or '.join(moves)} to move; choose a scene with --task, "
            "or give the pose of an object of yours with --object",
        )
    scene = empty_scene(start_pose) if name == "empty" else TASKS[name].scene(moves)
    return (scene.without_block() if no_block else scene).with_arm(arm, payload)


def goal_options(scene_name: str, moves: Moves, primitives: Sequence[Primitive]) -> dict[str, Any]:
    """Where the scene's objects are, as a camera would tell. Fixed fingers get no commands."""
    task = TASKS.get(scene_name)
    objects = {}
    for name, at in (moved_objects(task.objects, moves) if task else {}).items():
        shown = [each.objects[name] for each in primitives if name in each.objects]
        if name in moves or not all(np.allclose(pose, at.pose) for pose in shown):
            objects[name] = at.pose.tolist()
    fingers_move = task and task.gripper
    ids = [primitive.name for primitive in primitives]
    return {"objects": objects, "gripper": {} if fingers_move else dict.fromkeys(ids)}
