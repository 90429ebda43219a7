"""From recordings to named primitives: what `pose-dmp learn` and the library node share."""

import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import PoseDmpError, PoseDmpWarning
from ..learning.fit.fitting import learn
from ..learning.gripper import action_in_words, closes_on_nothing
from ..learning.primitive import Primitive
from ..learning.recording import Recording
from ..learning.segmentation.cutting import cut
from ..planning.objects.doubts import doubts_about_teaching
from .library import Library
from .library.history import History
from .library.names import in_words
from .library.usage import primitives_by_task
from .progress import Progress, working

_MOST_STARTS_LISTED = 12


def learn_parts(
    takes: Sequence[Recording],
    library: Library,
    *,
    name: str | None = None,
    names: Sequence[str] | None = None,
    no_segment: bool = False,
    kernels: int | None = None,
    stiffness: float | None = None,
    force: bool = False,
    from_time: float | None = None,
    to_time: float | None = None,
    cuts: Sequence[float] = (),
) -> tuple[list[Primitive], list[float]]:
    """The primitives, and when each starts in the recording. Nothing is saved.

    One take is cut at its rests, into `names` or into `name`_1, `name`_2 and so on. Several takes
    are cut only where the gripper acts, and `no_segment` gives one primitive. The default name is
    the first take's file name. The times are those of `segment`.
    """
    if not takes:
        raise PoseDmpError("no recording was given")
    source = takes[0].source
    with working(f"segmenting {source}"):
        parts = cut(takes, from_time, to_time, cuts, whole=no_segment)
    starts = [part.start for part in parts]
    segmented = len(parts) > 1 or (len(takes) == 1 and not no_segment) or bool(cuts)

    if names is None:
        name = Path(source).stem if name is None else name
        ids = _numbered(name, len(parts), segmented)
    elif name is None:
        ids = _one_for_each(names, source, starts, segmented)
    else:
        raise PoseDmpError("give either one name or a name for each segment, not both")
    library.check_new_ids(ids, force)

    primitives = []
    progress = Progress(f"learning {len(parts)} primitives", len(parts))
    for id, part in zip(ids, parts, strict=True):
        with working(f"learning {id}"):
            primitives.append(learn(part.recording, id, kernels=kernels, stiffness=stiffness))
        progress.update(len(primitives))
    for doubt in (*_doubts(primitives), *_left_behind(library, name, ids)):
        warnings.warn(doubt, PoseDmpWarning, stacklevel=2)
    return primitives, starts


def _doubts(primitives: list[Primitive]) -> Iterator[str]:
    yield from doubts_about_teaching(primitives)
    for primitive in primitives:
        if closes_on_nothing(primitive.grip):
            yield (
                f"{primitive.name!r} {action_in_words(primitive.grip)}, which counts as shut, so "
                "a missed grasp will not be noticed"
            )


def store(library: Library, primitives: Sequence[Primitive], force: bool) -> None:
    """What they replace can be had back."""
    names = in_words([primitive.name for primitive in primitives])
    History(library).change(f"learned {names} again", primitives, force=force)


def _left_behind(library: Library, name: str | None, ids: list[str]) -> Iterator[str]:
    """Parts of an earlier recording under this name, which would pass for parts of this one."""
    if name is None or not library.file(f"{name}_1").exists():
        return
    numbered = re.compile(rf"{re.escape(name)}_[1-9]\d*")
    if stale := [id for id in library.ids() if numbered.fullmatch(id) and id not in ids]:
        tasks = primitives_by_task(library)
        users = [task for task, used in tasks.items() if set(used) & set(stale)]
        yield (
            f"left over from an earlier {name!r}: {in_words(stale)}"
            + (f" (used by {in_words(users)})" if users else "")
            + "; `pose-dmp edit ID --remove` removes one"
        )


def _numbered(name: str, parts: int, segmented: bool) -> list[str]:
    if not name:
        raise PoseDmpError("the name is empty")
    return [f"{name}_{i}" for i in range(1, parts + 1)] if segmented else [name]


def _one_for_each(
    names: Sequence[str], source: str, starts: list[float], segmented: bool
) -> list[str]:
    if len(names) == len(starts):
        return list(names)
    if not segmented:
        raise PoseDmpError(
            f"--names gives {len(names)} IDs, but --no-segment and several takes give 1 primitive"
        )
    times = ", ".join(f"{start:.1f}" for start in starts[:_MOST_STARTS_LISTED])
    if len(starts) > _MOST_STARTS_LISTED:
        times += ", ..."
    raise PoseDmpError(
        f"{source or 'recording'}: found {len(starts)} segment{'s' * (len(starts) > 1)} "
        f"(starting at {times} s), but --names gives {len(names)}; use --name to number them, "
        "or --cut to place the cuts"
    )
