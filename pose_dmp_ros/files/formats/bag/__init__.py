"""ROS 1 and ROS 2 bags."""

import warnings
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path

from ....errors import PoseDmpError, PoseDmpWarning
from ....extras import import_extra
from ....geometry.quaternion import Array
from .. import METRES_PER_UNIT, ReadingOptions, Samples, naming_damage
from ..meaning import columns_with_roles, samples_from
from ..meaning.advice import Reading, Unclear, listed
from ..meaning.poses import Pose, named_exactly, named_in_part, poses_in
from ..meaning.renaming import names_in_turn
from ..meaning.unnamed import tables_in
from .namespaces import Namespaces
from .storage import Storage
from .tf import TF_TYPES
from .topics import Topics

SUFFIXES = (".bag", ".active", ".mcap", ".db3", ".zstd", ".zst", "/")
_LATE = 0.5  # s after the first pose, by which an object should have been seen


def read(path: Path, options: ReadingOptions) -> Samples:
    import_extra("rosbags.highlevel", "bags")  # before a large bag is unpacked in vain
    with naming_damage(path, "the bag"), ExitStack() as stack:
        return _samples(_whole_topics(Storage(path, stack)), options)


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
    source, tf = topics.source, [name for name, kind in topics.types.items() if kind in TF_TYPES]
    spaces = cache(lambda: Namespaces(source, topics.messages(tf)))
    if options.object_frames and not tf:
        raise PoseDmpError(f"{source}: no /tf to take objects from; give poses with --object")
    if options.arm or options.gripper:
        topics.show_plans([options.topic, options.gripper])
    space, child = "", ""
    if tf and not options.arm and _is_on_tf(topics, spaces, options):
        space, child = _child_frame(source, spaces(), _labels(topics, options), options)
        base = (options.frame or "").lstrip("/")
        chain = spaces().tree(space).motion(child, base, any_rate=options.rate is not None)
        if not base or child != spaces().split(options.topic or "")[1]:
            (base,) = chain.frames
            took = f"took the pose of {child} in {base} from {space or '/tf'}"
            topics.notes = [*topics.notes, f"{took} (choose others with --topic and --frame)"]
        topics.put_first(chain)
    samples = samples_from(topics, replace(options, topic=None) if child else options)
    base = samples.frame or (options.frame or "").lstrip("/")
    scale = [METRES_PER_UNIT[(child and options.unit) or "m"]] * 3 + [1.0] * 4
    near, objects = space or "/" + (options.topic or "").lstrip("/"), {}
    for name, frame in options.object_frames.items():
        pose, seen = _object(source, spaces(), name, frame, base, near)
        objects[name] = pose * scale
        if (late := (seen - topics.first_arrival) * 1e-9) > _LATE:
            warnings.warn(
                f"{source}: the object {name!r} is first seen {late:.1f} s into the recording; "
                "if it had been moved by then, give its first pose with --object",
                PoseDmpWarning,
                stacklevel=2,
            )
    return replace(samples, objects=objects)


def _poses(topics: Topics, options: ReadingOptions) -> list[Pose]:
    return poses_in(columns_with_roles(topics, topics.columns, options), bool(options.orientation))


def _labels(topics: Topics, options: ReadingOptions) -> list[str]:
    return [pose.label for pose in _poses(topics, options)]


def _is_on_tf(topics: Topics, spaces: Callable[[], Namespaces], options: ReadingOptions) -> bool:
    """Whether a frame on /tf is meant, and not a topic."""
    if names_in_turn(options):
        return False
    poses, wanted = _poses(topics, options), (options.topic or "").lstrip("/")
    if not wanted and (usual := [pose for pose in poses if pose.plain]):
        if len(usual) > 1:
            raise PoseDmpError(
                f"{topics.source}: several topics hold poses; choose with --topic from: "
                f"{listed([pose.label for pose in poses])}, or a child frame on /tf"
            )
        note = f"took {usual[0].label}; for a frame on /tf, name it with --topic"
        topics.notes = [*topics.notes, note]
        return False
    if any(pose.plain for pose in named_exactly(poses, wanted) if pose.label.lstrip("/") == wanted):
        return False
    if not wanted:
        base = (options.frame or "").lstrip("/")
        trees = map(spaces().tree, spaces().candidates("") or [""])
        return not poses or any(tree.moving_ends(base) for tree in trees)
    is_frame = wanted in spaces().frames or bool(spaces().split(wanted)[0])
    return is_frame or not (named_in_part(poses, wanted) or tables_in(topics, wanted))


def _child_frame(
    source: str, spaces: Namespaces, labels: list[str], options: ReadingOptions
) -> tuple[str, str]:
    """The namespace, if one must be chosen, and the frame."""
    (space, child), base = spaces.split(options.topic or ""), (options.frame or "").lstrip("/")
    if base and base not in spaces.frames:
        frames = ", ".join(spaces.frames)
        raise PoseDmpError(f"{source}: no frame {base!r} on /tf; choose --frame from: {frames}")
    if child and child not in spaces.frames:
        choices = ", ".join(labels + spaces.frames)
        raise PoseDmpError(
            f"{source}: no topic or frame {options.topic!r}; choose with --topic from: {choices}"
        )
    names = [space] if space else spaces.candidates(child) or [""]
    found = [
        (name, end)
        for name in names
        for end in ([child] if child else spaces.tree(name).moving_ends(base))
    ]
    if not (space or child):
        found += [("", end) for end in spaces.tree().moving_ends(base) if names != [""]]
    if len(found) == 1:
        return found[0]
    if len(names) > 1 and found:
        raise Unclear(
            f"{source}: {' and '.join(names)} give different poses to frames of the same name",
            [Reading({"topic": f"{x}/{end}"}, f"{end} on {x or '/tf'}") for x, end in found],
        )
    problem = "several frames on /tf move" if found else "no end frame on /tf moves"
    frames = ", ".join(labels + [f"{space}/{x}" if space else x for x in spaces.children])
    raise PoseDmpError(f"{source}: {problem}; choose with --topic from: {frames}")


def _object(
    source: str, spaces: Namespaces, name: str, wanted: str, base: str, near: str
) -> tuple[Array, int]:
    """Where and when it is first seen: the demonstration may carry it away."""
    (space, frame), frames = spaces.split(wanted), ", ".join(spaces.frames)
    if frame not in spaces.frames:
        raise PoseDmpError(f"{source}: no frame {wanted!r} on /tf for the object; it has {frames}")
    if not base:
        raise PoseDmpError(
            f"{source}: the poses name no frame, which the objects need; "
            f"choose --frame from: {frames}"
        )
    # The base says whose chain it is: another robot's base is elsewhere, whatever its name.
    names = [space] if space else spaces.candidates(base, near) or spaces.candidates(frame, near)
    if len(names) > 1:
        raise Unclear(
            f"{source}: {' and '.join(names)} give different poses to frames of the same name",
            [Reading({"object-frame": f"{name}={x}/{frame}"}, f"{frame} on {x}") for x in names],
        )
    return spaces.tree(*names).first_pose(frame, base)
