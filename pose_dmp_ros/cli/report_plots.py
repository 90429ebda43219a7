"""The pictures in the comparison's report."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..geometry import quaternion
from ..geometry.quaternion import norm
from .comparison import Run
from .plots import COLOURS, draw_components, draw_error, mark_steps, thinned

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
