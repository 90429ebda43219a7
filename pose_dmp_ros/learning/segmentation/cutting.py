"""From one recording, or from several takes of one task, to the parts that become primitives."""

from collections.abc import Sequence

from ...errors import PoseDmpError
from ..recording import Recording
from ..takes.averaging import average_parts, average_takes
from .parts import Part, parts_of, trimmed


def segment(
    recording: Recording | Sequence[Recording],
    *,
    from_time: float | None = None,
    to_time: float | None = None,
    cuts: Sequence[float] = (),
) -> list[Recording]:
    """One part for each move. Neighbours share the sample at the cut, and the pause around it.

    A part also ends wherever the gripper acts. Only what lies between `from_time` and `to_time`
    is used, and `cuts` take the place of those at the rests. All are seconds into the recording.

    Several takes of one task are cut only where the gripper acts or contact changes, and give
    the parts of their mean.
    """
    takes = [recording] if isinstance(recording, Recording) else recording
    return [part.recording for part in cut(takes, from_time, to_time, cuts)]


def cut(
    takes: Sequence[Recording],
    from_time: float | None = None,
    to_time: float | None = None,
    cuts: Sequence[float] = (),
    whole: bool = False,
) -> list[Part]:
    """As `segment`, with each part's start in the first take. `whole` yields only to `cuts`."""
    if len(takes) == 1:
        start, kept = trimmed(takes[0], from_time, to_time)
        if whole and not len(cuts):
            return [Part(start, kept)]
        return parts_of(kept, cuts=cuts, offset=start)
    if len(cuts) or from_time is not None or to_time is not None:
        raise PoseDmpError("--from, --to and --cut are times in one recording; give only one")
    if whole or not (alike := _cut_alike(takes)):
        return [Part(0.0, average_takes(takes))]
    means = average_parts([[part.recording for part in parts] for parts in alike])
    return [Part(part.start, mean) for part, mean in zip(alike[0], means, strict=True)]


def _cut_alike(takes: Sequence[Recording]) -> list[list[Part]]:
    """The parts of each take, or none if the takes stay whole."""
    if any(take.gripper is None and take.forces is None for take in takes):
        return []
    alike = [parts_of(take, at_rests=False) for take in takes]
    for take, parts in zip(takes, alike, strict=True):
        if len(parts) != len(alike[0]):
            cause = "the gripper" if take.forces is None else "contact or the gripper"
            raise PoseDmpError(
                f"{cause} cuts {takes[0].source or 'the first take'} into {len(alike[0])} "
                f"parts, but {take.source or 'another'} into {len(parts)}; learn each by itself"
            )
    return alike if any(len(parts) > 1 for parts in alike) else []
