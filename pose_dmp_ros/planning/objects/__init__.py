"""Do the task where the objects are now."""

from .locating import with_visits
from .placements import moved_to, placements, unknown_object
from .sites import lay_out, placed_start
from .work import work_in_steps

__all__ = [
    "lay_out",
    "moved_to",
    "placed_start",
    "placements",
    "unknown_object",
    "with_visits",
    "work_in_steps",
]
