"""Refuse a file that can be read in several ways, with all the options that each way needs."""

import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ....errors import PoseDmpError
from .. import ReadingOptions, Samples

_MOST_READINGS = 12
_MOST_LISTED = 30


@dataclass(frozen=True)
class Reading:
    options: Mapping[str, Any]  # fields of ReadingOptions
    meaning: str
    problems: tuple[str, ...] = ()  # the further ones that these options settle

    def __str__(self) -> str:
        words = []
        for name, value in self.options.items():
            text = "HZ" if name == "rate" else ",".join(value) if name == "columns" else value
            words += [f"--{name}", shlex.quote(str(text))]
        return f"{' '.join(words)} for {self.meaning}"


ANY_RATE = Reading({"rate": 100.0}, "HZ samples a second")


class Unclear(PoseDmpError):
    def __init__(self, problem: str, readings: Sequence[Reading] = ()) -> None:
        advice = "; use " + "; or ".join(map(str, readings)) if readings else ""
        super().__init__(problem + advice)
        self.problem, self.readings = problem, readings


def settled(read: Callable[[ReadingOptions], Samples], options: ReadingOptions) -> Samples:
    """Each reading is tried before it is offered, so that one answer is enough."""
    try:
        return read(options)
    except Unclear as unclear:
        readings = list(islice(_completed(read, options, unclear.readings), _MOST_READINGS))
        further = [text.partition(": ")[2] for reading in readings[:1] for text in reading.problems]
        problem = "; ".join([unclear.problem, *further])
        raise PoseDmpError(str(Unclear(problem, readings or unclear.readings))) from None


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _completed(
    read: Callable[[ReadingOptions], Samples], options: ReadingOptions, readings: Sequence[Reading]
) -> Iterator[Reading]:
    for reading in readings:
        tried = replace(options, **reading.options)
        if tried == options:
            continue
        try:
            read(tried)
        except Unclear as unclear:
            for rest in _completed(read, tried, unclear.readings):
                yield Reading(
                    {**reading.options, **rest.options},
                    f"{reading.meaning}, {rest.meaning}",
                    (unclear.problem, *rest.problems),
                )
        except PoseDmpError:
            continue  # so the file is not meant that way
        else:
            yield reading
