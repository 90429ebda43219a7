"""ROS 1 and ROS 2 bags, through the rosbags package."""

import warnings
from pathlib import Path
from typing import Any

from ....errors import PoseDmpError, PoseDmpWarning
from ....extras import import_extra
from .. import Options, Samples, check_sample_count, only_frame
from .messages import POSE_OF, TF_TYPES, Track, messages
from .tf import read_chain

SUFFIXES = (".bag", ".mcap", ".db3", "/")


def read(path: Path, options: Options) -> Samples:
    highlevel = import_extra("rosbags.highlevel", "bags")
    typesys = import_extra("rosbags.typesys", "bags")
    # Bags from Humble and before carry no message definitions.
    types = typesys.get_typestore(typesys.Stores.ROS2_HUMBLE)
    storage = _storage(path)
    try:
        with highlevel.AnyReader([storage], default_typestore=types) as reader:
            return _samples(path.name, reader, options)
    except (PoseDmpError, PoseDmpWarning):
        raise
    except Exception as error:
        # A damaged bag fails with the errors of struct, sqlite, YAML or a decompressor.
        cause = " ".join(str(error).split()) or type(error).__name__
        raise PoseDmpError(f"{path.name}: cannot read the bag: {cause}") from error


def _storage(path: Path) -> Path:
    if not path.is_dir() or (path / "metadata.yaml").exists():
        return path
    # A recorder that was killed leaves its data without the metadata.
    files = [*path.glob("*.mcap"), *path.glob("*.db3")]
    if len(files) != 1:
        raise PoseDmpError(f"{path}: a folder, but not a ROS 2 bag: it has no metadata.yaml")
    return files[0]


def _samples(source: str, reader: Any, options: Options) -> Samples:
    used = [connection for connection in reader.connections if connection.msgcount]
    topics = sorted({c.topic for c in used if c.msgtype in POSE_OF})
    tf = [c for c in used if c.msgtype in TF_TYPES]
    wanted = options.topic
    named = [t for t in topics if wanted is None or t.lstrip("/") == wanted.lstrip("/")]
    if len(named) == 1:
        if tf and wanted is None:
            warnings.warn(
                f"{source}: took {named[0]}; for a frame on /tf, name it with --topic",
                PoseDmpWarning,
                stacklevel=2,
            )
        return _read_topic(source, reader, [c for c in used if c.topic == named[0]], options)
    if named:
        frames = ", or a child frame on /tf" if tf else ""
        raise PoseDmpError(
            f"{source}: several topics hold poses; choose with --topic from: "
            f"{', '.join(topics)}{frames}"
        )
    if tf:
        return read_chain(source, reader, tf, options, topics)
    if topics:
        raise PoseDmpError(
            f"{source}: no poses on {wanted!r}; choose with --topic from: {', '.join(topics)}"
        )
    kinds = ", ".join(kind.rpartition("/")[2] for kind in POSE_OF)
    found = ", ".join(sorted({f"{c.topic} ({c.msgtype})" for c in used})) or "no messages"
    raise PoseDmpError(f"{source}: no {kinds} or /tf; the bag has {found}")


def _read_topic(source: str, reader: Any, connections: list[Any], options: Options) -> Samples:
    connections = [c for c in connections if c.msgtype in POSE_OF]
    check_sample_count(source, sum(c.msgcount for c in connections))
    track, children = Track(), set()
    for connection, received, message in messages(source, reader, connections):
        track.add(message.header, received, *POSE_OF[connection.msgtype](message))
        children.add(getattr(message, "child_frame_id", ""))
    only_frame(source, children)
    times = None if options.rate else track.times(source)
    return Samples(
        None if times is None else (times - times[0]) * 1e-9,
        track.poses(),
        only_frame(source, track.frames),
    )
