"""Stop and go: each primitive runs to rest on its goal before the next one starts."""

from collections.abc import Sequence

from ...geometry.path import Path
from ..plan import Options, Step
from .crossing import refuse_crossing_twists


def join(steps: Sequence[Step], options: Options) -> list[Path]:
    refuse_crossing_twists(steps, "stop")
    return [step.path for step in steps]
