"""A picture of a simulated run. It needs no display and no OpenGL."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from ..geometry.quaternion import Array, norm
from .scene import GRAIN_RADIUS, Scene


def save_run_picture(
    path: Path | str,
    scene: Scene,
    times: ArrayLike,
    setpoints: ArrayLike,
    measured: ArrayLike,
    grain_positions: ArrayLike,
    title: str,
) -> None:
    """The path from above and from the side, the final grains, and the tracking error."""
    wanted, actual = (np.reshape(poses, (-1, 7))[:, :3] for poses in (setpoints, measured))
    grains = np.reshape(grain_positions, (-1, 3))
    figure = Figure(figsize=(11, 6.5), constrained_layout=True)
    figure.suptitle(title)
    grid = figure.add_gridspec(2, 2, height_ratios=(3, 1))
    for column, (name, up) in enumerate((("From above", 0), ("From the side", 2))):
        axes = figure.add_subplot(grid[0, column])
        _draw_scene(axes, scene, grains, up)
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
    axes.set(xlabel="time (s)", ylabel="tracking error (mm)", ylim=(0, None))
    try:
        figure.savefig(path, dpi=100)
    except (OSError, ValueError) as error:
        raise PoseDmpError(f"cannot write the picture {path}: {error}") from error


def _draw_scene(axes: Axes, scene: Scene, grains: Array, up: int) -> None:
    if scene.sugar is None:
        return
    if up == 2:
        axes.axhline(0.0, color="saddlebrown")
    for name, vessel in (("bowl", scene.sugar.bowl), ("cup", scene.sugar.cup)):
        x, y, z = vessel.frame.position
        colour = vessel.colour[:3]
        if up == 0:
            axes.add_patch(
                Circle((y, x), vessel.radius, fill=False, color=colour, lw=3, label=name)
            )
        else:
            radii, heights = np.array(vessel.profile).T
            outline = y + np.r_[-radii[::-1], radii], z + np.r_[heights[::-1], heights]
            axes.plot(*outline, color=colour, linewidth=3)
    for grain in grains:
        axes.add_patch(Circle((grain[1], grain[up]), GRAIN_RADIUS, fc="ivory", ec="0.3", lw=0.5))
