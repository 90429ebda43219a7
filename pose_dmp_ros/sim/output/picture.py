"""A picture of a simulated run. It needs no display and no OpenGL."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull

from ...errors import PoseDmpError
from ...geometry.quaternion import Array, norm
from ...world.bodies import Body
from ..scene import Scene
from .camera import FURNITURE


def save_run_picture(
    path: Path | str,
    scene: Scene,
    times: ArrayLike,
    setpoints: ArrayLike,
    measured: ArrayLike,
    loose_poses: Mapping[str, ArrayLike],
    title: str,
) -> None:
    """The path from above and from the side, the bodies, and the tracking error."""
    wanted, actual = (np.reshape(poses, (-1, 7))[:, :3] for poses in (setpoints, measured))
    figure = Figure(figsize=(11, 6.5), constrained_layout=True)
    figure.suptitle(title.replace("$", r"\$"))
    grid = figure.add_gridspec(2, 2, height_ratios=(3, 1))
    for column, (name, up) in enumerate((("From above", 0), ("From the side", 2))):
        axes = figure.add_subplot(grid[0, column])
        _draw_bodies(axes, scene, loose_poses, up)
        axes.plot(wanted[:, 1], wanted[:, up], color="0.75", linewidth=4, label="setpoint")
        axes.plot(actual[:, 1], actual[:, up], color="tab:red", linewidth=1, label="measured")
        axes.plot(actual[:1, 1], actual[:1, up], "o", color="tab:red", label="start")
        axes.set(title=name, xlabel="y (m)", ylabel=f"{'xyz'[up]} (m)")
        axes.set_aspect("equal", adjustable="datalim")
        if up == 0:
            axes.invert_yaxis()  # or the view would be a mirror image
            axes.legend(loc="best")
    axes = figure.add_subplot(grid[1, :])
    axes.plot(times, 1000 * norm(wanted - actual), color="tab:red")
    axes.set(xlabel="time (s)", ylabel="from the setpoint (mm)", ylim=(0, None))
    try:
        figure.savefig(path, dpi=100)
    except (OSError, ValueError) as error:
        raise PoseDmpError(f"cannot write the picture {path}: {error}") from error


def _draw_bodies(axes: Axes, scene: Scene, poses: Mapping[str, ArrayLike], up: int) -> None:
    """Outlines, and filled where the loose ones ended. The view fits all but the furniture."""
    for name, body in scene.cell.bodies.items():
        colour, ended = body.colour[:3], replace(body, pose=np.array(poses.get(name, body.pose)))
        if body.heap:
            axes.add_patch(Polygon(_outline(ended, up), fc=colour, ec="0.3", lw=0.5))
        elif np.ptp(body.corners, axis=0).max() > FURNITURE and not body.loose:
            axes.add_artist(Polygon(_outline(body, up), color=colour, alpha=0.15, zorder=0))
        else:
            axes.add_patch(Polygon(_outline(body, up), color=colour, fill=False, lw=2))
            if body.loose:
                axes.add_patch(Polygon(_outline(ended, up), color=colour))
            if up == 0:
                axes.annotate(name.replace("$", r"\$"), _outline(body, up).min(axis=0), va="bottom")


def _outline(body: Body, up: int) -> Array:
    points = body.corners[:, [1, up]]
    return points[ConvexHull(points).vertices]
