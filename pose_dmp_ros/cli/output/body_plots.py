"""The bodies around a plan and its path before it went round them, in a flat view."""

from typing import Any

from matplotlib.patches import Polygon
from scipy.spatial import ConvexHull

from ...planning.checks.collision.stands import bodies_at_start
from ...planning.plan import Plan
from .plots import plain, thinned

_MOST_NAMES = 12
_NEAR = 0.3  # m from the path, beyond which a body does not widen the view


def draw_bodies(axes: Any, plane: list[int], plan: Plan) -> None:
    """Each as the outline of its hull, where it stands at the start."""
    path = plan.unbent or plan.path
    times = path.grid(4)
    points = path.poses(times[thinned(len(times))])[:, plane]
    if plan.unbent:
        axes.plot(*points.T, "--", color="0.2", linewidth=1, label=" before it was bent")
    bodies = [stand.body for stand in bodies_at_start(plan)]
    low, high = points.min(axis=0) - _NEAR, points.max(axis=0) + _NEAR
    for body in bodies:
        corners = body.corners[:, plane]
        outline = corners[ConvexHull(corners).vertices]
        small = bool(((low < outline) & (outline < high)).all())
        patch = Polygon(
            outline, fc=(*body.colour[:3], 0.35 if small else 0.12), ec="0.45", zorder=0.5
        )
        # As an artist, a table does not count for the view's limits.
        (axes.add_patch if small else axes.add_artist)(patch)
        named = any(each.name == body.name for each in plan.objects)
        if small and not named and len(bodies) <= _MOST_NAMES:
            top = (outline[:, 0].mean(), outline[:, 1].max())
            axes.annotate(plain(body.name), top, (0, 3), textcoords="offset points", ha="center")
