"""The table of what `learn`, `record` and `edit` have made."""

from collections.abc import Mapping, Sequence

from ...files.library.summary import Summary
from ...learning.gripper import action_in_words
from .columns import aligned


def parts_table(
    parts: Sequence[Summary], starts: Sequence[float], more: Mapping[str, list[str]] | None = None
) -> str:
    columns = {
        "ID": [part.name for part in parts],
        "from": [f"{start:.2f} s" for start in starts],
        "duration": [f"{part.duration:.2f} s" for part in parts],
        "kernels": [str(part.kernels) for part in parts],
        **(more or {}),
    }
    if any(part.force for part in parts):
        columns["presses"] = [f"{part.force:.1f} N" if part.force else "" for part in parts]
    texts = (0, len(columns))
    if any(part.grip for part in parts):
        columns["gripper"] = list(map(_action, parts))
    return aligned([list(columns), *zip(*columns.values(), strict=True)], texts)


def _action(part: Summary) -> str:
    """With the tool's position, which is where to name an object."""
    words = action_in_words(part.grip)
    return words and f"{words} at {' '.join(f'{value:.3f}' for value in part.goal[:3])}"
