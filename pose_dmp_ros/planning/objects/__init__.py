"""Do the task where the objects are now."""

from .locating import located_visits
from .placements import checked_object, placements, unknown_object
from .sites import Layout, lay_out, placed_start

__all__ = [
    "Layout",
    "checked_object",
    "lay_out",
    "located_visits",
    "placed_start",
    "placements",
    "unknown_object",
]
