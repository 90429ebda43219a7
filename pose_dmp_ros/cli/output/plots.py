"""The parts that the plots share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...errors import PoseDmpError
from ...geometry.quaternion import Array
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


def save_figure(figure: Figure, path: str) -> None:
    kind = Path(path).suffix[1:].lower() or "png"
    if kind not in ("png", "svg", "pdf", "jpg", "jpeg"):
        raise PoseDmpError(f"{path}: a plot can be .png, .jpg, .svg or .pdf")
    figure.savefig(path, format=kind, dpi=110)
