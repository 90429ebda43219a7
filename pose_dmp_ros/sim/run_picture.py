"""A picture of a simulated run. It needs no display and no OpenGL."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Rectangle
from numpy.typing import ArrayLike

from ..errors import PoseDmpError
from ..geometry.quaternion import Array, norm
from .scene import BLOCK_COLOUR, GRAIN_RADIUS, Scene


def save_run_picture(
    path: Path | str,
    scene: Scene,
    times: ArrayLike,
    setpoints: ArrayLike,
    measured: ArrayLike,
    loose_positions: ArrayLike,
    title: str,
) -> None:
    """The path from above and from the side, the grains or the block, and the tracking error."""
    wanted, actual = (np.reshape(poses, (-1, 7))[:, :3] for poses in (setpoints, measured))
    loose = np.reshape(loose_positions, (-1, 3))
    figure = Figure(figsize=(11, 6.5), constrained_layout=True)
    figure.suptitle(title)
    grid = figure.add_gridspec(2, 2, height_ratios=(3, 1))
    for column, (name, up) in enumerate((("From above", 0), ("From the side", 2))):
        axes = figure.add_subplot(grid[0, column])
        _draw_scene(axes, scene, loose, up)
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


def _draw_scene(axes: Axes, scene: Scene, loose: Array, up: int) -> None:
    if up == 2 and scene.vessels:
        axes.axhline(0.0, color="saddlebrown")
    for name, vessel in scene.vessels.items():
        if up == 0:
            rim = vessel.rim()
            axes.fill(rim[:, 1], rim[:, 0], fill=False, color=vessel.colour[:3], lw=3, label=name)
        else:
            _, y, z = vessel.frame.position
            radii, heights = np.array(vessel.profile).T
            outline = y + np.r_[-radii[::-1], radii], z + np.r_[heights[::-1], heights]
            axes.plot(*outline, color=vessel.colour[:3], linewidth=3)
    if scene.pick_place and (block := scene.pick_place.block):
        width, height = block.size[1], block.size[up]
        for centre, at_end in ((block.frame.position, False), (loose[0], True)):
            corner = centre[1] - width / 2, centre[up] - height / 2
            label = f"block at the {'end' if at_end else 'start'}"
            axes.add_patch(
                Rectangle(corner, width, height, color=BLOCK_COLOUR, fill=at_end, label=label)
            )
    else:
        for grain in loose:
            axes.add_patch(
                Circle((grain[1], grain[up]), GRAIN_RADIUS, fc="ivory", ec="0.3", lw=0.5)
            )
