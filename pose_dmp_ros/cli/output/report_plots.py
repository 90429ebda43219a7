"""The pictures in the comparison's report."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ...geometry import quaternion
from ...geometry.quaternion import norm
from ...learning.primitive import Primitive
from ...world.limits import UNITS
from ..comparison import Run
from .body_plots import draw_bodies
from .plots import COLOURS, draw_components, draw_error, mark_steps, plain, thinned

_MOST_GOAL_LABELS = 12


def overview_figure(runs: list[Run]) -> Figure:
    """Every strategy's path in space, and its speeds over time."""
    figure = Figure(figsize=(11, 5.6), constrained_layout=True)
    grid = figure.add_gridspec(2, 2, width_ratios=(1.15, 1))
    space: Any = figure.add_subplot(grid[:, 0], projection="3d")
    linear = figure.add_subplot(grid[0, 1], ylabel="speed (m/s)")
    angular = figure.add_subplot(grid[1, 1], ylabel="angular speed (rad/s)", xlabel="time (s)")
    widths = np.linspace(4, 1, len(runs))  # the paths mostly coincide, so each shows as a rim
    for run, colour, width in zip(runs, cycle(COLOURS), widths, strict=False):
        motion, kept = run.trajectory, thinned(len(run.trajectory.times))
        space.plot(*motion.positions[kept].T, color=colour, linewidth=width, label=run.strategy)
        for axes, velocity in ((linear, motion.linear), (angular, motion.angular)):
            speed, junctions = norm(velocity), run.plan.via_times
            axes.plot(motion.times[kept], speed[kept], color=colour, linewidth=1)
            axes.plot(junctions, np.interp(junctions, motion.times, speed), "o", color=colour, ms=5)
    _mark_goals(space, runs[0])
    _equal_scale(space, np.vstack([run.trajectory.positions for run in runs]))
    space.legend(loc="upper left", frameon=False)
    return figure


def strategy_figure(run: Run) -> Figure:
    """The paper's four plots for orientation, with position beside them."""
    figure = Figure(figsize=(11, 8), constrained_layout=True)
    grid: Any = figure.subplots(4, 2, sharex=True)
    turn, move = grid.T
    motion, times = run.trajectory, run.trajectory.times
    goal = run.plan.path.poses(times)
    draw_components(turn[0], times, motion.orientations, "quaternion")
    draw_components(turn[1], times, motion.angular, "angular velocity (rad/s)")
    goal_turns = quaternion.nearest_sign(goal[:, 3:], motion.orientations)
    draw_components(turn[2], times, goal_turns, "goal function (quaternion)")
    draw_components(move[0], times, motion.positions, "position (m)")
    draw_components(move[1], times, motion.linear, "velocity (m/s)")
    draw_components(move[2], times, goal[:, :3], "goal function (m)")
    metres, radians = run.deviation
    draw_error(turn[3], times, np.degrees(radians), "error (deg)")
    draw_error(move[3], times, 1000 * metres, "error (mm)")
    for column in (turn, move):
        mark_steps(column, run.plan.names, [0.0, *run.plan.via_times])
        column[-1].set_xlabel("time (s)")
    return figure


def binding_figure(runs: list[Run]) -> Figure:
    """A bar for each strategy's duration, coloured by the limit that it runs at."""
    figure = Figure(figsize=(11, 1.3 + 0.4 * len(runs)), constrained_layout=True)
    axes = figure.add_subplot(xlabel="time (s); black lines are the junctions")
    colours = dict(zip(UNITS, COLOURS, strict=True))
    for row, run in enumerate(runs):
        axes.barh(row, run.figures["duration"], 0.6, color="0.88")
        spans = [(start, end - start) for start, end, _ in run.bindings]
        shades = [colours[binding.limit] for binding in run.bindings]
        axes.broken_barh(spans, (row - 0.3, 0.6), facecolors=shades)
        axes.vlines(run.plan.via_times[:-1], row - 0.42, row + 0.42, "black", linewidth=1.2)
    axes.set_yticks(range(len(runs)), [run.strategy for run in runs])
    axes.invert_yaxis()
    keys = [
        Patch(color=c, label=n.replace("_", " ")) for n, c in (colours | {"none": "0.88"}).items()
    ]
    axes.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return figure


def objects_figure(primitives: list[Primitive], run: Run) -> Figure:
    """From above and from the side. An object's tick is its x axis."""
    figure = Figure(figsize=(11, 5), constrained_layout=True)
    paths = [primitive.path() for primitive in primitives]
    gap = np.full((1, 7), np.nan)
    shown = np.vstack([part for path in paths for part in (path.poses(path.grid(4)), gap)])
    now = run.trajectory.positions[thinned(len(run.trajectory.times))]
    extent = np.ptp(now, axis=0)
    views = {"from above": [0, 1], "from the side": [int(extent[1] > extent[0]), 2]}
    for place, (title, plane) in enumerate(views.items(), 1):
        labels = {"xlabel": f"{'xyz'[plane[0]]} (m)", "ylabel": f"{'xyz'[plane[1]]} (m)"}
        axes = figure.add_subplot(1, 2, place, title=title, **labels)
        axes.plot(*shown[:, plane].T, "--", color="0.55", label="as shown")
        axes.plot(*now[:, plane].T, color=COLOURS[2], label=f"now, with {run.strategy}")
        axes.plot(*now[0, plane], ">", color="black", label="start")
        draw_bodies(axes, plane, run.plan)
        for name, before, after, *_ in run.plan.objects:
            axes.plot(*np.array([before, after])[:, plane].T, ":", color="0.55", linewidth=1)
            for at, colour, size in ((before, "0.7", 13), (after, COLOURS[0], 9)):
                tick = quaternion.rotate(at[3:], np.array([0.03, 0.0, 0.0]))
                line = np.array([at[:3], at[:3] + tick])[:, plane].T
                axes.plot(*line, "o-", color=colour, markevery=[0], markersize=size)
            axes.annotate(
                plain(name), tuple(after[plane]), (-8, 9), textcoords="offset points", ha="right"
            )
        axes.set_aspect("equal", "datalim")
        axes.margins(0.12)
    if run.plan.objects:
        figure.axes[0].plot([], [], "o", color="0.7", label="object as shown")
        figure.axes[0].plot([], [], "o", color=COLOURS[0], label="object now")
    figure.axes[0].legend(frameon=False)
    return figure


def _mark_goals(space: Any, run: Run) -> None:
    points = np.vstack([run.trajectory.positions[0], np.asarray(run.plan.goals)[:, :3]])
    space.plot(*points.T, "o", color="black", markersize=5)
    if len(points) <= _MOST_GOAL_LABELS:
        for number, point in enumerate(points):
            space.text(*point, f"  {number or 'start'}", fontweight="bold", zorder=10)


def _equal_scale(space: Any, points: Any) -> None:
    low, high = points.min(axis=0), points.max(axis=0)
    # No side is so short that its ticks crowd, also for a turn on the spot.
    sides = 1.1 * np.maximum(high - low, max(0.6 * (high - low).max(), 0.01))
    for name, middle, side in zip("xyz", (low + high) / 2, sides, strict=True):
        space.set(**{f"{name}lim": (middle - side / 2, middle + side / 2)})
        space.set(**{f"{name}label": f"{name} (m)"})
    space.set_box_aspect(sides, zoom=0.88)
    space.locator_params(nbins=4)
