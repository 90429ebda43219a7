"""What `simulate` and `demo` are asked to run, checked before anything starts."""

import json
import warnings
from argparse import Namespace
from dataclasses import dataclass
from typing import Any

from ...errors import PoseDmpError, PoseDmpWarning
from ...files.library import Library
from ...files.task_file import is_task_file, parse_task, read_task_text
from ...learning.primitive import Primitive
from ...nodes.sequencer.parameters import task_defaults
from ...planning.start import shown_start
from ...sim.built_in import (
    EXAMPLES,
    WHOLE_STEPS,
    build_cell,
    example_primitives,
    example_start,
    without_block,
)
from ...sim.goal import goal_options, taught_objects
from ...sim.moves import Moves, with_poses
from ...sim.node_parameters import contact_parameters, node_parameters
from ...sim.scene import Scene, scene_of
from ...tasks.task import StartMode, Task
from ...world.cell import Cell
from ...world.world import World
from ..settings import given_options
from .config import rehearsed_parameters


@dataclass(frozen=True)
class Job:
    example: str  # the built-in task whose scene this is, or `empty`
    cell_file: str  # in place of that one's cell
    moves: Moves
    scene: Scene
    task: Task
    task_text: str
    options: dict[str, Any]  # beside the text: what was typed, and what the scene adds
    own_primitives: bool  # from --library, and not the built-in ones
    parameters: dict[str, dict[str, Any]]  # by the node's name


def read_job(args: Namespace, serve: bool = False) -> Job:
    if args.compensate and args.arm == "position":
        raise PoseDmpError("--compensate suits --arm soft; a joint servo needs no lead or trim")
    if args.compensate and args.arm != "soft":
        _warn("--compensate suits --arm soft, and drives the stiff arm ahead of its plan")
    example, cell_file = _scene_names(args)
    text, name, own = _task_text(args, example, serve)
    options, config = given_options(args), rehearsed_parameters(args.config)
    if not own:
        for key in set(options) & {"keep_timing", "stop_after"}:
            options[key] = [WHOLE_STEPS.get(id, id) for id in options[key]]
    lookup = Library(args.library).get if own else _built_in_primitive

    def task_with(given: dict[str, Any]) -> Task:
        task = parse_task(text, name, task_defaults(config["sequencer"]), given)
        return task.with_primitives({id: lookup(id) for id in task.ids})

    task, moves = task_with(options), _moves(args.move)
    poses = {n: at.pose for n, at in task.objects.items() if at.pose is not None}
    if both := set(poses) & set(moves):
        raise PoseDmpError(f"the {min(both)} has both a pose and a --move; give one")
    cell = with_poses(build_cell(example, moves, cell_file, task.frame), poses)
    if not serve:
        _check_objects(cell, task, moves)
        for key, value in goal_options(cell, task).items():
            typed = options.get(key, type(value)())
            options[key] = value | typed if isinstance(value, dict) else [*value, *typed]
        task = task_with(options)
    start = example_start(example) if example in EXAMPLES else _start(cell, task, cell_file)
    scene = scene_of(without_block(cell) if args.no_block else cell, start).with_arm(
        args.arm, args.payload
    )
    # A loaded arm hangs below the start, and a first step that is bent to there would dig in.
    elsewhere = scene.robot.joints is not None or args.object or (own and example in EXAMPLES)
    if (elsewhere or args.payload) and task.start_mode == StartMode.NEAR:
        options["start_mode"] = int(StartMode.APPROACH)
    scene = scene.with_objects(taught_objects(task))
    parameters = node_parameters(scene.robot, args.compensate, scene.arm.servo)
    parameters["merger"] |= contact_parameters(scene, not args.no_force_sensor)
    parameters = {node: values | config.get(node, {}) for node, values in parameters.items()}
    return Job(example, cell_file, moves, scene, task_with(options), text, options, own, parameters)


def _scene_names(args: Namespace) -> tuple[str, str]:
    if args.cell in EXAMPLES:
        return args.cell, ""
    if args.task in EXAMPLES:
        return args.task, args.cell or ""
    return "empty" if args.ids or args.task or args.cell else "sugar", args.cell or ""


def _task_text(args: Namespace, example: str, serve: bool) -> tuple[str, str, bool]:
    """With its name for errors, and whether its primitives are in the library."""
    library = None if args.library is None else Library(args.library)
    if args.ids:
        if args.task and args.task not in EXAMPLES:
            raise PoseDmpError("give either the IDs of primitives, or a task of your own")
        if library is None:
            raise PoseDmpError("give --library DIR, the folder that holds these primitives")
        return json.dumps({"steps": args.ids}, ensure_ascii=False), "the IDs", True
    if args.task and args.task not in EXAMPLES:
        if library is None and not is_task_file(args.task):
            raise PoseDmpError(
                f"there is no built-in task {args.task!r}; choose from {', '.join(EXAMPLES)}, "
                "or give a YAML file, or the --library that holds it"
            )
        return read_task_text(args.task, library), args.task, library is not None
    if library and not serve:
        if args.task in library.task_names():
            return read_task_text(args.task, library), args.task, True
        raise PoseDmpError(
            "give the IDs or the task to run from --library, or leave it out for a built-in task"
        )
    if (name := args.task or example) in EXAMPLES:
        return read_task_text(EXAMPLES[name].task), name, False
    if not serve:
        raise PoseDmpError("give the IDs or the --task to run in this cell")
    return "steps: [wait: 1]", "", False


def _built_in_primitive(id: str) -> Primitive:
    for name, example in EXAMPLES.items():
        if id in example.ids:
            return example_primitives(name)[example.ids.index(id)]
    raise PoseDmpError(f"the task runs {id!r}, so give the --library that holds it")


def _check_objects(cell: Cell, task: Task, moves: Moves) -> None:
    known = taught_objects(task)
    names = [*moves] or [*cell.success, *(rule.vessel for rule in cell.success.values())]
    names = [name for name in names if name in cell.bodies]
    if names and task.primitives and not set(cell.bodies) & set(known):
        _warn(
            f"the primitives know no object named {' or '.join(dict.fromkeys(names))}, so they do "
            "not follow the scene; name them with `learn --object`"
        )


def _start(cell: Cell, task: Task, placed: str) -> Any:
    """Where the task begins. In a cell, that has moved with the objects."""
    if not task.ids and all(step.move_to is None or len(step.move_to) < 7 for step in task.steps):
        return None
    objects = {name: cell.bodies[name].pose for name in taught_objects(task) if name in cell.bodies}
    return shown_start(task, World(objects=objects if placed else {}))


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
