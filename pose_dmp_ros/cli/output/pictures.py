"""What `--plot` draws: the path from above and from the side, and its course over time."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...geometry import quaternion
from ...geometry.quaternion import Array, norm
from ...geometry.trajectory import Trajectory
from ...learning.primitive import Primitive
from ...learning.recording import Recording, Take
from ...planning.plan import Plan
from .body_plots import draw_bodies
from .plots import COLOURS, draw_components, draw_error, draw_gripper, mark_steps, plain, thinned

_TURN = "turn from start (deg)"
_BEHIND: dict[str, Any] = {"color": "0.8", "linewidth": 4}
_TAKE: dict[str, Any] = {"color": "0.7", "linewidth": 1}
_MOST_NAMES = 12
_SMALLEST_VIEW = 0.05  # m


class _Piece(NamedTuple):
    name: str
    positions: Array
    closes: bool | None  # what the gripper does at its end, if anything


def fit_figure(recording: Recording, primitives: list[Primitive], starts: list[float]) -> Figure:
    title = f"{plain(recording.source)}: demonstration (grey), cuts (dotted) and fit"
    figure, views, column = _page(title, [3, 3, 1, 1] + [1] * (recording.gripper is not None))
    _draw_behind(column, recording.times, recording.poses, recording.orientations[0])
    if recording.gripper is not None:
        draw_gripper(column[4], recording.times, recording.gripper)
    fits = _draw_primitives(column, primitives, starts, recording)
    for primitive, start, fit in zip(primitives, starts, fits, strict=True):
        shown, times = primitive.demonstration, start + primitive.demonstration.times
        draw_error(column[2], times, 1000 * norm(fit[:, :3] - shown.positions), "error (mm)")
        radians = quaternion.angle(fit[:, 3:], shown.orientations)
        draw_error(column[3], times, np.degrees(radians), "error (deg)")
    _draw_views(views, _pieces(primitives, fits), recording.objects, recording.positions, "cut")
    return figure


def takes_figure(primitives: list[Primitive]) -> Figure:
    """For primitives that have just been learned from several takes."""
    parts = [primitive.demonstration for primitive in primitives]
    title = f"{len(parts[0].takes)} takes (grey, on the clock of their mean), cuts (dotted) and fit"
    figure, views, column = _page(title, [2, 2, 1])
    starts = np.cumsum([0.0, *(part.duration for part in parts[:-1])]).tolist()
    times = np.concatenate([start + part.times for start, part in zip(starts, parts, strict=True)])
    poses = np.vstack([part.poses for part in parts])
    mean = Recording(times, poses[:, :3], quaternion.continuous(poses[:, 3:]))
    takes = []
    for pieces in zip(*(part.takes for part in parts), strict=True):
        poses = np.vstack([piece.poses for piece in pieces])
        poses[:, 3:] = quaternion.nearest_sign(poses[:, 3:], mean.orientations)
        off = np.concatenate([piece.off for piece in pieces])
        takes.append(pieces[0]._replace(poses=poses, off=off))
        _draw_behind(column, times, poses, mean.orientations[0], _TAKE)
        draw_error(column[2], times, 1000 * off, "off the mean (mm)")
    fits = _draw_primitives(column, primitives, starts, mean)
    _draw_views(views, _pieces(primitives, fits), parts[0].objects, None, "cut", takes=takes)
    return figure


def edit_figure(
    old: list[Primitive], new: list[Primitive], starts: list[float], what: str
) -> Figure:
    """`starts` are on the clock of the old primitives, one after the other."""
    figure, views, column = _page(f"{plain(what)}; before in grey", [1, 1])
    offsets = np.cumsum([0.0, *(each.duration for each in old[:-1])])
    times = np.concatenate([at + p.demonstration.times for at, p in zip(offsets, old, strict=True)])
    poses = np.vstack([each.path().poses(each.demonstration.times) for each in old])
    before = Recording(times, poses[:, :3], quaternion.continuous(poses[:, 3:]))
    _draw_behind(column, times, before.poses, before.orientations[0])
    fits = _draw_primitives(column, new, starts, before)
    _draw_views(views, _pieces(new, fits), new[0].objects, before.positions, "cut")
    return figure


def motion_figure(plan: Plan, trajectory: Trajectory, strategy: str) -> Figure:
    title = f"Merged with {strategy}; dotted lines are the junctions"
    figure, views, column = _page(title, [2] * 4 + [1] * (trajectory.gripper is not None))
    times, turns = trajectory.times, quaternion.continuous(trajectory.orientations)
    curves = {
        "position (m)": trajectory.positions,
        _TURN: _degrees(turns, turns[0]),
        "velocity (m/s)": trajectory.linear,
        "turning (deg/s)": np.degrees(trajectory.angular),
    }
    for axes, (label, values) in zip(column, curves.items(), strict=False):
        draw_components(axes, times, values, label)
    if trajectory.gripper is not None:
        draw_gripper(column[4], times, trajectory.gripper)
    waits = np.zeros(len(plan.names))
    for step, seconds in plan.waits:
        waits[step] += seconds
    bounds = [0.0, *(plan.via_times + np.cumsum(waits))]
    mark_steps(column, plan.names, bounds)
    rows = np.minimum(np.searchsorted(times, bounds), len(times) - 1)
    closes = {event.step: event.closes is not False for event in plan.events}
    pieces = [
        _Piece(name, trajectory.positions[rows[i] : rows[i + 1] + 1], closes.get(i))
        for i, name in enumerate(plan.names)
    ]
    objects = {each.name: each.now for each in plan.objects}
    _draw_views(views, pieces, objects, None, "junction", plan)
    return figure


def _page(title: str, heights: Sequence[int]) -> tuple[Figure, list[Any], list[Any]]:
    """The two views on the left, and a column of axes over time on the right."""
    figure = Figure(figsize=(14, 9), constrained_layout=True)
    figure.suptitle(title)
    grid = figure.add_gridspec(1, 2, width_ratios=(1, 1.4))
    left, right = grid[0], grid[1]
    column: Any = right.subgridspec(len(heights), 1, height_ratios=heights).subplots(sharex=True)
    column[-1].set_xlabel("time (s)")
    column[1].update_datalim([(0, -1), (0, 1)], updatex=False)  # or noise in degrees would fill it
    views: Any = left.subgridspec(2, 1).subplots()
    return figure, list(views), list(column)


def _degrees(orientations: Array, start: Array) -> Array:
    """About the base's axes. Roll, pitch and yaw would jump for a tool that is level."""
    return np.degrees(
        quaternion.log(quaternion.multiply(orientations, quaternion.conjugate(start)))
    )


def _draw_behind(
    column: list[Any], times: Array, poses: Array, start: Array, style: Mapping[str, Any] = _BEHIND
) -> None:
    kept = thinned(len(times))
    draw_components(column[0], times[kept], poses[kept, :3], **style)
    draw_components(column[1], times[kept], _degrees(poses[kept, 3:], start), **style)


def _draw_primitives(
    column: list[Any], primitives: list[Primitive], starts: list[float], behind: Recording
) -> list[Array]:
    """Returns each one's poses, at the times of its demonstration."""
    fits = [primitive.path().poses(primitive.demonstration.times) for primitive in primitives]
    for i, (primitive, start, fit) in enumerate(zip(primitives, starts, fits, strict=True)):
        kept = thinned(len(fit))
        times = start + primitive.demonstration.times[kept]
        nearby = np.minimum(np.searchsorted(behind.times, times), len(behind.times) - 1)
        turns = quaternion.nearest_sign(fit[kept, 3:], behind.orientations[nearby])
        draw_components(column[0], times, fit[kept, :3], "" if i else "position (m)")
        draw_components(
            column[1], times, _degrees(turns, behind.orientations[0]), "" if i else _TURN
        )
    mark_steps(
        column, [p.name for p in primitives], [*starts, starts[-1] + primitives[-1].duration]
    )
    return fits


def _pieces(primitives: list[Primitive], fits: list[Array]) -> list[_Piece]:
    return [
        _Piece(p.name, fit[:, :3], p.grip.closes if p.grip and p.gripper is not None else None)
        for p, fit in zip(primitives, fits, strict=True)
    ]


def _draw_views(
    views: list[Any],
    pieces: list[_Piece],
    objects: Mapping[str, Array],
    behind: Array | None,
    joint: str,
    plan: Plan | None = None,
    takes: Sequence[Take] = (),
) -> None:
    """An object's tick is its x axis."""
    points = np.vstack([piece.positions[thinned(len(piece.positions))] for piece in pieces])
    extent, middle = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
    planes = {"from above": [0, 1], "from the side": [int(extent[1] > extent[0]), 2]}
    colours = dict(zip(dict.fromkeys(piece.name for piece in pieces), cycle(COLOURS), strict=False))
    marks = [
        ("start", "s", "black", [pieces[0].positions[0]]),
        (joint, "o", "black", [p.positions[-1] for p in pieces[:-1] if p.closes is None]),
        ("gripper closes", "v", "black", [p.positions[-1] for p in pieces if p.closes]),
        ("gripper opens", "^", "white", [p.positions[-1] for p in pieces if p.closes is False]),
    ]
    for axes, (title, plane) in zip(views, planes.items(), strict=True):
        axes.set(title=title, xlabel=f"{'xyz'[plane[0]]} (m)", ylabel=f"{'xyz'[plane[1]]} (m)")
        if behind is not None:
            axes.plot(*behind[thinned(len(behind))][:, plane].T, **_BEHIND)
        for number, take in enumerate(takes, 1):
            line = take.poses[thinned(len(take.poses))][:, plane]
            axes.plot(*line.T, **_TAKE, label=" takes, by number")
            axes.annotate(str(number), tuple(line[len(line) // 2]), color="0.4", fontsize=8)
            for at in take.objects.values():
                axes.plot(*at[plane], "o", mfc="none", mec="tan", markersize=12)
                axes.annotate(str(number), tuple(at[plane]), ha="center", va="center", fontsize=7)
        if plan:
            draw_bodies(axes, plane, plan)
        for row, (name, at) in enumerate(objects.items()):
            tick = at[:3] + quaternion.rotate(at[3:], np.array([0.03, 0.0, 0.0]))
            line = np.array([at[:3], tick])[:, plane].T
            axes.plot(*line, "o-", color="tan", markevery=[0], markersize=18)
            beside = 16, 7 - 12 * (row % 3)  # two may be in line in one of the views
            axes.annotate(plain(name), tuple(at[plane]), beside, textcoords="offset points")
        for name, positions, _ in pieces:
            line = positions[thinned(len(positions))][:, plane].T
            # The space keeps a name that starts with an underscore in the legend.
            label = f" {plain(name)}" if len(colours) <= _MOST_NAMES else None
            axes.plot(*line, color=colours[name], linewidth=1.5, label=label)
        for label, shape, face, places in marks:
            if places:
                style = {"mfc": face, "mec": "black", "ms": 9 if shape in "v^" else 5}
                axes.plot(*np.array(places)[:, plane].T, shape, label=f" {label}", **style)
        # Or a turn on the spot would show its rounding errors.
        axes.update_datalim(middle[plane] + np.array([[-0.5], [0.5]]) * _SMALLEST_VIEW)
        axes.set_aspect("equal", "datalim")
        axes.margins(0.1)
        axes.grid(alpha=0.25)
    keys = dict(zip(*views[1].get_legend_handles_labels()[::-1], strict=True))
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "ncol": 3}
    views[1].legend(keys.values(), keys, frameon=False, **place)
