"""ROS 1 and ROS 2 bags."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path

from ....errors import PoseDmpError, PoseDmpWarning
from ....extras import import_extra
from ....geometry.quaternion import Array
from .. import METRES_PER_UNIT, ReadingOptions, Samples
from ..meaning import columns_with_roles, samples_from
from ..meaning.advice import listed
from ..meaning.poses import named_exactly, named_in_part, poses_in
from ..meaning.renaming import names_in_turn
from ..meaning.unnamed import tables_in
from .storage import Storage
from .tf import TF_TYPES, Tree
from .topics import Topics

SUFFIXES = (".bag", ".active", ".mcap", ".db3", ".zstd", ".zst", "/")


def read(path: Path, options: ReadingOptions) -> Samples:
    import_extra("rosbags.highlevel", "bags")  # before a large bag is unpacked in vain
    try:
        with ExitStack() as stack:
            return _samples(_whole_topics(Storage(path, stack)), options)
    except (PoseDmpError, PoseDmpWarning, MemoryError):
        raise
    except KeyError as error:
        raise PoseDmpError(f"{path.name}: cannot read the bag: {error} is not defined") from error
    except Exception as error:
        # A damaged bag fails with the errors of struct, sqlite, YAML or a decompressor.
        cause = " ".join(str(error).split()) or type(error).__name__
        raise PoseDmpError(f"{path.name}: cannot read the bag: {cause}") from error


def _whole_topics(storage: Storage) -> Topics:
    topics = Topics(storage)
    if not topics.count:
        raise ValueError("it ends before its first message" if storage.cut_short else "no messages")
    if storage.cut_short and topics.count < storage.promised:
        raise ValueError(
            f"it ends after {topics.count} of the {storage.promised} messages that were recorded; "
            "copy it again or, to learn from what is left, give its data file"
        )
    if storage.cut_short:
        topics.notes = [f"the bag was not closed; read the {topics.count} messages that it has"]
    return topics


def _samples(topics: Topics, options: ReadingOptions) -> Samples:
    tf = [name for name, kind in topics.types.items() if kind in TF_TYPES]
    tree = cache(lambda: Tree(topics.source, topics.messages(tf)))
    if options.object_frames and not tf:
        raise PoseDmpError(
            f"{topics.source}: no /tf to take objects from; give poses with --object"
        )
    child = _child_frame(topics, tf, tree, options) if tf and not options.arm else None
    if child:
        base = (options.frame or "").lstrip("/")
        chain = tree().motion(child, base, any_rate=options.rate is not None)
        if not base or child != (options.topic or "").lstrip("/"):
            (base,) = chain.frames
            took = f"took the pose of {child} in {base} from /tf"
            topics.notes = [*topics.notes, f"{took} (choose others with --topic and --frame)"]
        topics.put_first(chain)
    samples = samples_from(topics, replace(options, topic=None) if child else options)
    base = samples.frame or (options.frame or "").lstrip("/")
    scale = [METRES_PER_UNIT[(child and options.unit) or "m"]] * 3 + [1.0] * 4
    objects = {
        name: _object(topics.source, tree(), frame, base) * scale
        for name, frame in options.object_frames.items()
    }
    return replace(samples, objects=objects)


def _child_frame(
    topics: Topics, tf: list[str], tree: Callable[[], Tree], options: ReadingOptions
) -> str | None:
    """The frame on /tf that is meant, or None if a topic is."""
    if names_in_turn(options):
        return None
    source, wanted = topics.source, (options.topic or "").lstrip("/")
    poses = poses_in(columns_with_roles(topics, topics.columns, options))
    if not wanted and (usual := [pose for pose in poses if pose.plain]):
        if len(usual) > 1:
            raise PoseDmpError(
                f"{source}: several topics hold poses; choose with --topic from: "
                f"{listed([pose.label for pose in poses])}, or a child frame on /tf"
            )
        note = f"took {usual[0].label}; for a frame on /tf, name it with --topic"
        topics.notes = [*topics.notes, note]
        return None
    if any(pose.plain for pose in named_exactly(poses, wanted) if pose.label.lstrip("/") == wanted):
        return None
    is_frame = wanted in tree().frames
    if wanted and not is_frame and (named_in_part(poses, wanted) or tables_in(topics, wanted)):
        return None
    base, labels = (options.frame or "").lstrip("/"), [pose.label for pose in poses]
    if base and base not in tree().frames:
        frames = ", ".join(tree().frames)
        raise PoseDmpError(f"{source}: no frame {base!r} on /tf; choose --frame from: {frames}")
    if is_frame:
        return wanted
    if wanted and wanted not in (name.lstrip("/") for name in tf):
        choices = ", ".join(labels + tree().frames)
        raise PoseDmpError(
            f"{source}: no topic or frame {options.topic!r}; choose with --topic from: {choices}"
        )
    ends = tree().moving_ends(base)
    if len(ends) == 1:
        return ends[0]
    if not ends and poses and not wanted:
        return None
    problem = "several frames on /tf move" if ends else "no end frame on /tf moves"
    choices = ", ".join(labels + tree().children)
    raise PoseDmpError(f"{source}: {problem}; choose with --topic from: {choices}")


def _object(source: str, tree: Tree, frame: str, base: str) -> Array:
    """Where it is as the bag starts: the demonstration may carry it away."""
    frames = ", ".join(tree.frames)
    if frame not in tree.frames:
        raise PoseDmpError(f"{source}: no frame {frame!r} on /tf for the object; it has {frames}")
    if not base:
        raise PoseDmpError(
            f"{source}: the poses name no frame, which the objects need; "
            f"choose --frame from: {frames}"
        )
    return tree.first_pose(frame, base)
