"""What single values beside the arrays say of them: the time step, and the frame."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from numpy.typing import NDArray

from ....geometry.quaternion import Array
from ..meaning.contents import Notes
from ..meaning.names import SECONDS_PER_UNIT, words_of

_STEP = re.compile(r"(?:dt|delta ?t|time ?step|sampl(?:e|ing) ?(?:time|period))(?: (s|ms))?")
_RATE = re.compile(
    r"fps|hz|fs|(?:(?:sample|sampling|frame|record|recording) ?)?(?:rate|freq|frequency)(?: hz)?"
)
_FRAME = re.compile("frame id")
_STEPS = (1e-5, 1.0)  # s; a dt of 1 or more counts rows, or milliseconds

Settings = Mapping[str, Callable[[], Any]]  # by name, the nearest first


def is_setting(name: str) -> bool:
    return any(pattern.fullmatch(_words(name)) for pattern in (_STEP, _RATE, _FRAME))


def stated_times(settings: Settings, rows: NDArray) -> Callable[[Notes], Array] | None:
    for name, load in settings.items():
        step, rate = _STEP.fullmatch(_words(name)), _RATE.fullmatch(_words(name))
        if not (step or rate) or not isinstance(value := load(), int | float) or not value > 0:
            continue
        seconds = value * SECONDS_PER_UNIT[step[1] or "s"] if step else 1 / value
        if _STEPS[0] <= seconds < _STEPS[1]:
            break
    else:
        return None

    def times(notes: Notes) -> Array:
        notes.append(f"took {1 / seconds:.6g} samples a second, as {name} is {value:.6g}")
        return rows * seconds

    return times


def stated_frame(settings: Settings) -> set[str]:
    stated = (load() for name, load in settings.items() if _FRAME.fullmatch(_words(name)))
    frame = next(stated, "")
    return {frame} if isinstance(frame, str) else set()


def _words(name: str) -> str:
    return " ".join(words_of(name.rpartition("/")[2]))
