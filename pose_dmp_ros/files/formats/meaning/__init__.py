"""What a file's columns mean. Names and data may settle it; nothing else is guessed."""

import warnings

import numpy as np

from ....errors import PoseDmpError, PoseDmpWarning
from .. import METRES_PER_UNIT, ReadingOptions, Samples, only_frame
from .advice import listed, settled
from .contents import Contents, Notes, Rows
from .gripper import chosen_gripper, gripper_at, gripper_hint, in_our_terms
from .joints import choose_joints, tool_poses
from .names import Column
from .orientations import DESCRIPTIONS, quaternions
from .poses import EXPECTED, Pose, choose, named_exactly, poses_in, refuse_twins
from .renaming import named_in_turn, names_in_turn, with_columns_renamed, with_vectors_renamed
from .units import LARGEST_PLAIN_METRES, length_unit, nearest_first, seconds, usual_size
from .unnamed import names_for, tables_in
from .vectors import matrix_layouts, with_vector_roles
from .wrench import forces_at, wrench_hint


def samples_from(contents: Contents, options: ReadingOptions) -> Samples:
    """One warning says how the file was read, unless that goes without saying."""
    notes: Notes = []
    samples = settled(
        lambda tried: _samples(contents.episode(tried.episode), tried, notes), options
    )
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
    source = contents.source
    columns, pose = _columns_and_pose(contents, options, notes)
    first = pose.columns[0]
    clocks = nearest_first(columns, "time", first) if options.rate is None else []
    texts = nearest_first(columns, "frame", first)[:1] * (options.arm is None)
    texts += [c for c in columns if c.role == "label" and pose.owner[: len(c.owner)] == c.owner]
    rows = contents.read(pose.columns, clocks, texts)
    notes += rows.notes
    times = seconds(source, rows, clocks, options, notes)
    if options.arm:
        poses = tool_poses(source, options.arm, pose, rows.values, options)
        frame = options.frame or options.arm.base
    else:
        turns = quaternions(source, pose, rows, options, notes)
        unit = _unit(source, pose, rows, options, notes)
        poses = np.hstack([rows.values[:, :3] * METRES_PER_UNIT[unit], turns])
        frame = only_frame(source, rows.frames)
    gripper = None
    if options.gripper:
        chosen = chosen_gripper(source, columns, pose, options.gripper, notes)
        values = gripper_at(contents, columns, chosen, rows, times)
        gripper = in_our_terms(source, chosen, values, options.gripper, notes)
    elif options.gripper is None and (hint := gripper_hint(columns, pose)):
        notes.append(hint)
    forces = None
    if options.wrench:
        forces = forces_at(contents, columns, pose, options.wrench, rows, times, poses)
    elif options.wrench is None and (hint := wrench_hint(columns, pose)):
        notes.append(hint)
    return Samples(times, poses, frame.lstrip("/"), rows.numbers, gripper, forces=forces)


def _columns_and_pose(
    contents: Contents, options: ReadingOptions, notes: Notes
) -> tuple[list[Column], Pose]:
    source, names, topic = contents.source, names_in_turn(options), options.topic
    columns = contents.columns
    notes += contents.notes
    poses: list[Pose] = []
    if not names and not contents.headless:
        columns = columns_with_roles(contents, columns, options)
        if options.arm:
            return columns, choose_joints(contents, columns, options.arm, options, notes)
        poses = poses_in(columns)
    unnamed = tables_in(contents, topic) if topic and not named_exactly(poses, topic) else []
    if not poses or any(len(table) >= 6 for table in unnamed):
        table = _table(contents, options)
        names = names or names_for(contents, table, options, notes)
        named, taken = named_in_turn(source, table, names), {column.index for column in table}
        columns = named + [column for column in contents.columns if column.index not in taken]
        columns = columns_with_roles(contents, columns, options)
        if options.arm:
            return columns, choose_joints(contents, columns, options.arm, options, notes)
        poses = poses_in([column for column in columns if column.index in taken])
        topic = topic if len(table) == len(columns) and len(poses) > 1 else None
        if not poses:
            raise PoseDmpError(f"{source}: --columns must name {EXPECTED}")
    pose = choose(contents, poses, topic, notes)
    refuse_twins(source, pose, columns)
    remark = pose.columns[0].remark
    if pose.kind in DESCRIPTIONS and (remark or not (pose.plain or names)):
        ends = sorted(pose.columns, key=lambda column: column.index)
        whole = len({column.stem for column in ends}) == 1 and ends[0].stem
        what = whole or f"{ends[0].name} to {ends[-1].name}"
        how = f"a position and {DESCRIPTIONS[pose.kind]}{f' ({remark})' if remark else ''}"
        notes.append(f"read {what} as {how}")
    return columns, pose


def _table(contents: Contents, options: ReadingOptions) -> list[Column]:
    """The columns that a list of names is for."""
    names, tables = names_in_turn(options), tables_in(contents, options.topic)
    one_table = not any(column.series for column in contents.columns)
    chosen = options.topic and len(tables) == 1 and len(names) != len(contents.columns)
    if contents.headless or (one_table and names and not chosen):
        return contents.columns
    if len(tables) == 1 and (options.topic or not one_table):
        return tables[0]
    for matrix in (table for table in tables if len(table) == 16 and not options.arm):
        fitting = matrix_layouts(contents.read(matrix).values)
        fault = "never leaves the origin, so its rows cannot be told from its columns"
        raise PoseDmpError(
            f"{contents.source}: {matrix[0].stem} has 16 numbers, but "
            f"{fault if fitting else 'is no 4 by 4 matrix of a pose'}; "
            "name the columns with --columns"
        )
    stems = listed([table[0].stem for table in tables_in(contents, None) if not one_table])
    choice = f". If one of these holds whole poses, choose it with --topic from: {stems}"
    raise PoseDmpError(f"{contents.source}: {contents.without_poses()}{choice if stems else ''}")


def _unit(source: str, pose: Pose, rows: Rows, options: ReadingOptions, notes: Notes) -> str:
    columns, values = pose.columns[:3], rows.values[:, :3]
    unstated = not (options.unit or any(column.unit for column in columns))
    if pose.kind == "abc" and unstated and usual_size(values) > LARGEST_PLAIN_METRES:
        notes.append("took the positions as millimetres")
        return "mm"
    return length_unit(source, columns, values, options)
