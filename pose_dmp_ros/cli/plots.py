"""The pictures that `learn --plot` and `merge --plot` draw, and the parts they share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..errors import PoseDmpError
from ..geometry import quaternion
from ..geometry.quaternion import Array, norm
from ..geometry.trajectory import Trajectory
from ..learning.primitive import Primitive
from ..learning.recording import Recording
from ..planning.plan import Plan
from .columns import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#d55e00", "#009e73", "#0072b2", "#cc79a7", "#e69f00", "#56b4e9")
_MOST_POINTS = 4000  # in one curve
_MOST_LABELS = 12


def plain(text: str) -> str:
    """Text that matplotlib shows as it is; between dollar signs it would read a formula."""
    return printable(text).replace("$", r"\$")


def thinned(count: int) -> Any:
    """Indices of few enough samples to draw, the first and last among them."""
    return np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int)


def draw_components(axes: Any, times: Array, values: Array, label: str = "", **style: Any) -> None:
    """One curve for each of x, y, z and w. The labelled set of curves gets the legend."""
    kept = thinned(len(times))
    for column, name, colour in zip(values[kept].T, "xyzw", COLOURS, strict=False):
        settings = {"color": colour, "linewidth": 1.2, "label": name if label else None}
        axes.plot(times[kept], column, **settings | style)
    if label:
        axes.set_ylabel(label)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, handlelength=1)


def draw_error(axes: Any, times: Array, error: Array, label: str) -> None:
    kept = thinned(len(times))
    # The largest of each stretch, so that thinning hides no peak.
    axes.plot(times[kept], np.maximum.reduceat(error, kept), color="0.15", linewidth=1)
    axes.set_ylabel(label)
    # A floor on the scale, or rounding would look like an error.
    axes.update_datalim([(times[0], 0.0), (times[0], 0.01)])
    axes.autoscale_view()


def draw_gripper(axes: Any, times: Array, values: Array) -> None:
    kept = thinned(len(times))
    axes.plot(times[kept], values[kept], color="0.15", linewidth=1, drawstyle="steps-post")
    axes.set_ylabel("gripper")


def mark_steps(column: Sequence[Any], names: Sequence[str], bounds: Sequence[float]) -> None:
    """A line in every axes at each boundary, and the steps' names above the first axes."""
    for axes in column:
        axes.grid(axis="y", alpha=0.25)
        axes.vlines(bounds, 0, 1, "0.4", ":", linewidth=1, transform=axes.get_xaxis_transform())
    if len(names) <= _MOST_LABELS:
        top = column[0].secondary_xaxis("top")
        top.set_xticks((np.array(bounds[:-1]) + bounds[1:]) / 2)
        labels = [plain(name if len(name) <= 24 else f"...{name[-21:]}") for name in names]
        slant = {"rotation": 25, "ha": "left"} if len(names) > 4 else {}
        top.set_xticklabels(labels, fontsize=9, **slant)
        top.tick_params(length=0)


def fit_figure(recording: Recording, primitives: list[Primitive], starts: list[float]) -> Figure:
    figure = Figure(figsize=(10, 9), constrained_layout=True)
    heights = (3, 3, 1, 1) if recording.gripper is None else (3, 3, 1, 1, 1)
    column: Any = figure.subplots(len(heights), sharex=True, gridspec_kw={"height_ratios": heights})
    position, orientation, distance, angle = column[:4]
    if recording.gripper is not None:
        draw_gripper(column[4], recording.times, recording.gripper)
    for axes, values in ((position, recording.positions), (orientation, recording.orientations)):
        draw_components(axes, recording.times, values, color="0.8", linewidth=4)
    for i, (primitive, start) in enumerate(zip(primitives, starts, strict=True)):
        shown = primitive.demonstration
        fit, times = primitive.path().poses(shown.times), start + shown.times
        turns = quaternion.nearest_sign(fit[:, 3:], shown.orientations)
        draw_components(position, times, fit[:, :3], "" if i else "position (m)")
        draw_components(orientation, times, turns, "" if i else "quaternion")
        draw_error(distance, times, 1000 * norm(fit[:, :3] - shown.positions), "error (mm)")
        radians = quaternion.angle(turns, shown.orientations)
        draw_error(angle, times, np.degrees(radians), "error (deg)")
    mark_steps(column, [p.name for p in primitives], [*starts, times[-1]])
    column[-1].set_xlabel("time (s)")
    figure.suptitle(f"{plain(recording.source)}: demonstration (grey), cuts (dotted) and fit")
    return figure


def motion_figure(plan: Plan, trajectory: Trajectory, strategy: str) -> Figure:
    figure = Figure(figsize=(10, 9), constrained_layout=True)
    column: Any = figure.subplots(4 if trajectory.gripper is None else 5, sharex=True)
    if trajectory.gripper is not None:
        draw_gripper(column[4], trajectory.times, trajectory.gripper)
    curves = {
        "position (m)": trajectory.positions,
        "quaternion": trajectory.orientations,
        "linear velocity (m/s)": trajectory.linear,
        "angular velocity (rad/s)": trajectory.angular,
    }
    for axes, (label, values) in zip(column[:4], curves.items(), strict=True):
        draw_components(axes, trajectory.times, values, label)
    mark_steps(column, plan.names, [0.0, *plan.via_times])
    column[-1].set_xlabel("time (s)")
    figure.suptitle(f"Merged with {strategy}; dotted lines are the junctions")
    return figure


def save_figure(figure: Figure, path: str) -> None:
    kind = Path(path).suffix[1:].lower() or "png"
    if kind not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise PoseDmpError(f"{path}: a plot can be .png, .jpg, .svg or .pdf")
    figure.savefig(path, format=kind, dpi=110)
