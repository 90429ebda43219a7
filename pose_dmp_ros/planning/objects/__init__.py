"""Do the task where the objects are now."""

from .locating import located_visits
from .placements import moved_to, placements, unknown_object
from .sites import lay_out, placed_start
from .work import work_in_steps

__all__ = [
    "lay_out",
    "located_visits",
    "moved_to",
    "placed_start",
    "placements",
    "unknown_object",
    "work_in_steps",
]
