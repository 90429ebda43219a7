"""Refuse a file that can be read in several ways, with all the options that each way needs."""

import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ....errors import PoseDmpError
from .. import ReadingOptions
from .contents import Doubt, Notes

_MOST_READINGS = 12
_MOST_LISTED = 30

# A trial's note. Angles that wrap are smooth only as the kind of angles that they are.
TORN = "the orientation jumps"

Trial = Callable[[ReadingOptions, Notes], object]


@dataclass(frozen=True)
class Reading:
    options: Mapping[str, Any]  # fields of ReadingOptions
    meaning: str
    problems: tuple[str, ...] = ()  # the further ones that these options settle
    notes: tuple[str, ...] = ()  # of its trial

    @property
    def unlikely(self) -> bool:
        return any(isinstance(note, Doubt) for note in self.notes)

    @property
    def flags(self) -> str:
        words = []
        for name, value in self.options.items():
            if name == "orientation":
                texts = [f"{number:g}" for number in value]
            else:
                texts = [
                    "HZ" if name == "rate" else ",".join(value) if name == "columns" else value
                ]
            words += [f"--{name}", *map(str, texts)]
        return shlex.join(words)

    def __str__(self) -> str:
        return f"{self.flags} for {self.meaning}{' (unlikely)' * self.unlikely}"


# Only the user knows the rate, so a usual one is tried in its place.
ANY_RATE = Reading({"rate": 50.0}, "HZ samples a second")


class Unclear(PoseDmpError):
    def __init__(self, problem: str, readings: Sequence[Reading] = ()) -> None:
        super().__init__(problem + advice(readings))
        self.problem, self.readings = problem, readings


class Choice(Unclear):
    """The problem lists what can be chosen. The first choice shows which other options follow."""

    def __init__(self, problem: str, option: str, choices: Sequence[str]) -> None:
        super().__init__(f"{problem} --{option} from: {listed(choices)}")
        self.readings = [Reading({option: choices[0]}, choices[0])]


def refusal(unclear: Unclear, trial: Trial, options: ReadingOptions) -> PoseDmpError:
    """Each reading is tried before it is offered, so that one answer is enough."""
    failures: list[str] = []
    readings = working(unclear.readings, trial, options, failures)
    if isinstance(unclear, Choice):
        readings, failures = [each for each in readings if each.problems], []
    further = [text for reading in readings[:1] for text in reading.problems]
    causes = [text.partition(": ")[2] for text in further] if readings else failures[:1]
    return PoseDmpError("; ".join([unclear.problem, *causes]) + advice(readings))


def working(
    readings: Sequence[Reading], trial: Trial, options: ReadingOptions, failures: list[str]
) -> list[Reading]:
    """Those that work, each with the further options that it needs, and the likely ones first."""
    found = list(islice(_completed(readings, trial, options, failures), 2 * _MOST_READINGS))
    whole = [reading for reading in found if TORN not in reading.notes]
    return sorted(whole or found, key=lambda reading: reading.unlikely)[:_MOST_READINGS]


def advice(readings: Sequence[Reading]) -> str:
    return "; use " + "; or ".join(map(str, readings)) if readings else ""


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


def _completed(
    readings: Sequence[Reading], trial: Trial, options: ReadingOptions, failures: list[str]
) -> Iterator[Reading]:
    for reading in readings:
        tried, notes = replace(options, **reading.options), Notes()
        if tried == options:
            continue
        try:
            trial(tried, notes)
        except PoseDmpError as error:
            if not (isinstance(error, Unclear) and error.readings):
                failures.append(f"with {reading.meaning}, {str(error).partition(': ')[2]}")
                continue
            for rest in _completed(error.readings, trial, tried, failures):
                yield Reading(
                    {**reading.options, **rest.options},
                    ", ".join(filter(None, [reading.meaning, rest.meaning])),
                    (error.problem, *rest.problems),
                    rest.notes,
                )
        else:
            yield replace(reading, notes=tuple(notes))
