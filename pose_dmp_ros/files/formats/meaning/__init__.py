"""What a file's columns mean. Names and data may settle it; nothing else is guessed."""

import warnings
from dataclasses import replace

import numpy as np

from ....errors import PoseDmpError, PoseDmpWarning
from ....geometry.quaternion import Array
from .. import METRES_PER_UNIT, ReadingOptions, Samples, only_frame
from .advice import Choice, Unclear, refusal
from .contents import Contents, Notes, Rows
from .evidence.motion import check_learnable, judge_motion
from .evidence.neighbours import refuse_increments, refuse_rates
from .gripper import gripper_at, gripper_hint
from .incomplete import incomplete, refuse_without_w
from .joints import choose_joints
from .joints.angles import joint_values
from .names import Column
from .orientations import DESCRIPTIONS, quaternions
from .poses import EXPECTED, Pose, choose, named_exactly, poses_in, refuse_twins
from .renaming import named_in_turn, names_in_turn, with_columns_renamed, with_vectors_renamed
from .units import LARGEST_PLAIN_METRES, length_unit, nearest_first, seconds, usual_size
from .unnamed import names_for, shows_a_pose, tables_in
from .vectors import matrix_fault, with_vector_roles
from .wrench import forces_at, wrench_hint

_MOST_TABLES = 8  # arrays that are looked through for a pose before single parts are


def samples_from(contents: Contents, options: ReadingOptions) -> Samples:
    """One warning says how the file was read, unless that goes without saying."""

    def trial(tried: ReadingOptions, notes: Notes) -> None:
        # A gripper that is left out needs no hint here.
        tried = replace(tried, gripper=tried.gripper or "")
        check_learnable(contents.source, _samples(contents, tried, notes), notes)

    notes: Notes = []
    try:
        samples = _samples(contents, options, notes)
    except Unclear as unclear:
        raise refusal(unclear, trial, options) from None
    if notes:
        message = f"{contents.source}: {'; '.join(dict.fromkeys(notes))}"
        warnings.warn(message, PoseDmpWarning, stacklevel=2)
    return samples


def columns_with_roles(
    contents: Contents, columns: list[Column], options: ReadingOptions
) -> list[Column]:
    columns = with_vectors_renamed(contents.source, columns, options)
    return with_columns_renamed(with_vector_roles(contents, columns), options)


def _samples(contents: Contents, options: ReadingOptions, notes: Notes) -> Samples:
    contents = contents.episode(options.episode)
    source = contents.source
    columns, pose = _columns_and_pose(contents, options, notes)
    first = pose.columns[0]
    clocks = nearest_first(columns, "time", first) if options.rate is None else []
    texts = nearest_first(columns, "frame", first)[:1] * (options.arm is None)
    texts += [c for c in columns if c.role == "label" and pose.owner[: len(c.owner)] == c.owner]
    rows = contents.read(pose.columns, clocks, texts)
    notes += rows.notes
    refuse_increments(source, pose, rows.values)
    times = seconds(source, rows, clocks, options, notes)
    poses = _poses(contents, pose, rows, options, notes)
    frame = (options.frame or options.arm.base) if options.arm else only_frame(source, rows.frames)
    judge_motion(source, Samples(times, poses), notes)
    gripper = None
    if options.gripper:
        gripper = gripper_at(contents, columns, pose, options.gripper, rows, times, notes)
    elif options.gripper is None and (hint := gripper_hint(contents, columns, pose, rows, times)):
        notes.append(hint)
    forces = None
    if options.wrench:
        forces = forces_at(contents, columns, pose, options.wrench, rows, times, poses)
    elif options.wrench is None and (hint := wrench_hint(columns, pose)):
        notes.append(hint)
    return Samples(times, poses, frame.lstrip("/"), rows.numbers, gripper, forces=forces)


def _poses(
    contents: Contents, pose: Pose, rows: Rows, options: ReadingOptions, notes: Notes
) -> Array:
    if arm := options.arm:
        poses = arm.tool_poses(
            joint_values(contents, arm, pose.columns, rows.values, options, notes)
        )
    else:
        poses = np.empty((len(rows.values), 7))
        if options.orientation is None:
            poses[:, 3:] = quaternions(contents.source, pose, rows, options, notes)
        unit = _unit(contents.source, pose, rows, options, notes)
        poses[:, :3] = rows.values[:, :3] * METRES_PER_UNIT[unit]
    if options.orientation is not None:
        poses[:, 3:] = options.orientation
        if pose.kind != "position":
            notes.append("--orientation replaces the file's own")
    return poses


def _columns_and_pose(
    contents: Contents, options: ReadingOptions, notes: Notes
) -> tuple[list[Column], Pose]:
    source, names, topic = contents.source, names_in_turn(options), options.topic
    columns = contents.columns
    notes += contents.notes
    poses: list[Pose] = []
    bare = options.orientation is not None
    if not names and not contents.headless:
        columns = columns_with_roles(contents, columns, options)
        if options.arm:
            return columns, choose_joints(contents, columns, options.arm, options, notes)
        poses = poses_in(columns, bare)
    unnamed = tables_in(contents, topic) if topic and not named_exactly(poses, topic) else []
    if not poses or any(len(table) >= 6 for table in unnamed):
        table = _table(contents, columns, options)
        names = names or names_for(contents, table, options, notes)
        named, taken = named_in_turn(source, table, names), {column.index for column in table}
        columns = named + [column for column in contents.columns if column.index not in taken]
        columns = columns_with_roles(contents, columns, options)
        if options.arm:
            return columns, choose_joints(contents, columns, options.arm, options, notes)
        named = [column for column in columns if column.index in taken]
        poses = poses_in(named, bare)
        topic = topic if len(table) == len(columns) and len(poses) > 1 else None
        if not poses:
            raise incomplete(contents, named, options) or PoseDmpError(
                f"{source}: --columns must name {EXPECTED}"
            )
    pose = choose(contents, poses, topic, notes)
    refuse_twins(source, pose, columns)
    if not bare:
        refuse_without_w(contents, columns, pose, options)
    vouched = pose.kind == "matrix" or len({column.owner for column in pose.columns}) == 1
    if names or options.columns or not vouched or (pose.kind == "position" and pose.owner):
        refuse_rates(contents, columns, pose, notes)
    remark = pose.columns[0].remark
    if pose.kind in DESCRIPTIONS and (remark or not (pose.plain or names)):
        ends = sorted(pose.columns, key=lambda column: column.index)
        whole = len({column.stem for column in ends}) == 1 and ends[0].stem
        what = whole or f"{ends[0].name} to {ends[-1].name}"
        how = f"a position and {DESCRIPTIONS[pose.kind]}{f' ({remark})' if remark else ''}"
        notes.append(f"read {what} as {how}")
    return columns, pose


def _table(contents: Contents, columns: list[Column], options: ReadingOptions) -> list[Column]:
    """The columns that a list of names is for."""
    names, tables = names_in_turn(options), tables_in(contents, options.topic)
    one_table = not any(column.series for column in contents.columns)
    chosen = options.topic and len(tables) == 1 and len(names) != len(contents.columns)
    if contents.headless or (one_table and names and not chosen):
        return contents.columns
    matrices = [table for table in tables if len(table) == 16 and not options.arm]
    if len(tables) == 1 and options.topic:
        return tables[0]
    by_name = not (matrices or names) and (
        one_table or not any(shows_a_pose(contents, table) for table in tables[:_MOST_TABLES])
    )
    if by_name and (unclear := incomplete(contents, columns, options)):
        raise unclear
    if len(tables) == 1 and not one_table:
        return tables[0]
    for matrix in matrices:
        fault = matrix_fault(contents.read(matrix).values)
        raise PoseDmpError(
            f"{contents.source}: {matrix[0].stem} has 16 numbers, but {fault}; "
            "name the columns with --columns"
        )
    problem = f"{contents.source}: {contents.without_poses()}"
    if stems := [table[0].stem for table in tables_in(contents, None) if not one_table]:
        raise Choice(
            f"{problem}. If one of these holds whole poses, choose it with", "topic", stems
        )
    raise PoseDmpError(problem)


def _unit(source: str, pose: Pose, rows: Rows, options: ReadingOptions, notes: Notes) -> str:
    columns, values = pose.columns[:3], rows.values[:, :3]
    unstated = not (options.unit or any(column.unit for column in columns))
    if pose.kind == "abc" and unstated and usual_size(values) > LARGEST_PLAIN_METRES:
        notes.append("took the positions as millimetres")
        return "mm"
    return length_unit(source, columns, values, options)
