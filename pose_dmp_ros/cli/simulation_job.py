"""What `simulate` and `demo` are asked to run, checked before anything starts."""

import warnings
from argparse import Namespace
from dataclasses import dataclass
from functools import cache

from ..errors import PoseDmpError, PoseDmpWarning
from ..files.library import Library
from ..files.recordings import read_recording
from ..learning.primitive import Primitive
from ..sim.choice import SIMULATORS
from ..sim.layout import Moves
from ..sim.scene import Scene
from ..sim.tasks import TASKS, build_scene, goal_options
from ..tasks.step_names import steps_named
from ..tasks.task import StartMode
from .arguments.shared import named_poses, named_widths


@dataclass(frozen=True)
class Job:
    scene_name: str
    scene: Scene
    moves: Moves
    primitives: list[Primitive]
    keep_timing: list[int]
    stop_after: list[int]
    start_mode: StartMode
    objects: dict[str, list[float]]
    gripper: dict[str, float | None]


def read_job(args: Namespace, needs_ids: bool = True) -> Job:
    if needs_ids and args.library is not None and not args.ids:
        raise PoseDmpError(
            "give the IDs to run from --library, or leave it out for a built-in task"
        )
    if args.compensate and args.arm != "soft":
        _warn("--compensate suits --arm soft, and drives the stiff arm ahead of its plan")
    name = args.task or ("empty" if args.ids else "sugar")
    primitives = _from_library(args) or list(task_primitives(name, args.timing == "fastest"))
    moves = _moves(args.move)
    options = {key: getattr(args, key) for key in ("arm", "payload", "no_block")}
    scene = build_scene(name, moves, start_pose=primitives[0].start, **options)
    SIMULATORS[args.sim].check(scene)
    ids = [primitive.name for primitive in primitives]
    keep_timing = steps_named("--keep-timing", args.keep_timing, ids)
    stop_after = steps_named("--stop-after", args.stop_after, ids)
    events = [step for step, each in enumerate(primitives) if each.gripper is not None]
    if events and not scene.pick_place:
        _warn(
            f"the fingers do not move in the {name} scene, so the arm only stops where the "
            "gripper would act; --task pick_place has fingers and a block"
        )
        stop_after.update(events)
    objects, gripper = _surroundings(args, name, moves, primitives)
    # A loaded arm hangs below the start, and a first step that is bent to there would dig in.
    off_start = args.payload or args.object or (args.ids and args.task)
    mode = StartMode.APPROACH if off_start else StartMode.NEAR
    steps = sorted(keep_timing), sorted(stop_after)
    return Job(name, scene, moves, primitives, *steps, mode, objects, gripper)


def _surroundings(
    args: Namespace, scene_name: str, moves: Moves, primitives: list[Primitive]
) -> tuple[dict[str, list[float]], dict[str, float | None]]:
    """The goal's objects and gripper widths: the scene's, and the user's own."""
    objects, widths = named_poses("--object", args.object), named_widths(args.gripper)
    steps_named("--gripper", widths, [primitive.name for primitive in primitives])
    task = TASKS.get(scene_name)
    if widths and not (task and task.gripper):
        raise PoseDmpError("--gripper needs fingers that move, as in --task pick_place")
    if task and (both := set(objects) & set(task.objects)):
        raise PoseDmpError(f"the {min(both)} is part of the scene, so give it --move, not --object")
    if task and not any(set(task.objects) & set(each.objects) for each in primitives):
        _warn(
            f"the primitives know no object named {' or '.join(task.objects)}, so they do not "
            "follow the scene; name them with `learn --object`"
        )
    options = goal_options(scene_name, moves, primitives)
    return options["objects"] | objects, options["gripper"] | widths


@cache
def task_primitives(name: str, travel_apart: bool = False) -> tuple[Primitive, ...]:
    """Learned from the demonstration that ships with the package, like any other."""
    task = TASKS[name]
    recording = read_recording(task.demonstration, gripper=task.gripper, objects=task.shown_poses())
    return tuple(task.learn(recording, travel_apart))


def _from_library(args: Namespace) -> list[Primitive]:
    if args.ids and args.library is None:
        raise PoseDmpError("give --library DIR, the folder that holds these primitives")
    return [Library(args.library).get(id) for id in args.ids]


def _moves(given: list[list[str]]) -> Moves:
    moves: dict[str, list[float]] = {}
    for name, *numbers in given:
        if name in moves:
            raise PoseDmpError(f"--move is given twice for {name!r}")
        try:
            moves[name] = [float(number) for number in numbers]
        except ValueError:
            raise PoseDmpError(
                f"--move {name} needs the numbers DX DY YAW, not {' '.join(numbers)}"
            ) from None
    return moves


def _warn(message: str) -> None:
    warnings.warn(message, PoseDmpWarning, stacklevel=2)
