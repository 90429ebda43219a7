"""The pose of one frame in another, composed from /tf and /tf_static."""

import warnings
from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from ....errors import PoseDmpError, PoseDmpWarning
from ....geometry import quaternion
from ....geometry.quaternion import UNIT_TOLERANCE, Array
from .. import Options, Samples, check_sample_count, only_frame
from .messages import Track, messages

_IDENTITY = np.array([0.0, 0, 0, 0, 0, 0, 1])


@dataclass(frozen=True, eq=False)
class _Link:
    child: str
    track: Track
    moves: bool


def read_chain(
    source: str, reader: Any, connections: list[Any], options: Options, pose_topics: list[str]
) -> Samples:
    links = _read_links(source, reader, connections)
    base = (options.frame or "").lstrip("/")
    frames = set(links) | {f.lstrip("/") for link in links.values() for f in link.track.frames}
    listed = ", ".join(sorted(frames))
    if base and base not in frames:
        raise PoseDmpError(f"{source}: no frame {base!r} on /tf; choose --frame from: {listed}")
    if options.topic is None or options.topic.lstrip("/") in (
        connection.topic.lstrip("/") for connection in connections
    ):
        child = _only_moving_end(source, links, base)
    elif (child := options.topic.lstrip("/")) not in frames:
        raise PoseDmpError(
            f"{source}: no topic or frame {options.topic!r}; choose with --topic from: "
            f"{', '.join([*pose_topics, listed])}"
        )

    down, root = _links_from_root(source, links, child)
    up, base_root = _links_from_root(source, links, base or root)
    if root != base_root:
        raise PoseDmpError(f"{source}: no chain on /tf joins {base!r} and {child!r}")
    down, up = [x for x in down if x not in up], [x for x in up if x not in down]
    if not any(link.moves for link in down + up):
        raise PoseDmpError(f"{source}: no motion of {child!r} in {base or root!r}")
    if not base or child != (options.topic or "").lstrip("/"):
        warnings.warn(
            f"{source}: took the pose of {child} in {base or root} from /tf "
            "(choose others with --topic and --frame)",
            PoseDmpWarning,
            stacklevel=2,
        )
    times, poses = _on_one_clock(source, down + up, any_rate=options.rate is not None)
    child_pose = reduce(_compose, poses[: len(down)], _IDENTITY)
    base_pose = reduce(_compose, poses[len(down) :], _IDENTITY)
    return Samples(times, _compose(_inverse(base_pose), child_pose), base or root)


def _read_links(source: str, reader: Any, connections: list[Any]) -> dict[str, _Link]:
    tracks: dict[str, Track] = defaultdict(Track)
    static = set()
    for connection, received, message in messages(source, reader, connections):
        for each in message.transforms:
            child = each.child_frame_id.lstrip("/")
            transform = each.transform
            tracks[child].add(each.header, received, transform.translation, transform.rotation)
            check_sample_count(source, len(tracks[child]))
            if connection.topic.endswith("tf_static"):
                static.add(child)
    return {
        child: _Link(child, track, child not in static and bool(np.ptp(track.poses(), 0).any()))
        for child, track in tracks.items()
    }


def _links_from_root(source: str, links: dict[str, _Link], frame: str) -> tuple[list[_Link], str]:
    chain: list[_Link] = []
    while frame in links:
        if links[frame] in chain:
            raise PoseDmpError(f"{source}: the frames on /tf form a loop through {frame!r}")
        chain.insert(0, links[frame])
        frame = only_frame(f"{source}, frame {frame}", links[frame].track.frames)
    return chain, frame


def _only_moving_end(source: str, links: dict[str, _Link], base: str) -> str:
    parents = {frame.lstrip("/") for link in links.values() for frame in link.track.frames}
    ends = [
        frame
        for frame in sorted(set(links) - parents - {base})
        if any(link.moves for link in _links_from_root(source, links, frame)[0])
    ]
    if len(ends) != 1:
        problem = "several frames on /tf move" if ends else "no end frame on /tf moves"
        raise PoseDmpError(
            f"{source}: {problem}; choose the child with --topic from: {', '.join(sorted(links))}"
        )
    return ends[0]


def _on_one_clock(source: str, links: list[_Link], any_rate: bool) -> tuple[Array, list[Array]]:
    """Every link's poses at the busiest link's stamps, while all links are known."""
    stamps = {link: link.track.times(source, any_rate) for link in links if link.moves}
    origin = min(int(values[0]) for values in stamps.values())
    series = {link: _series(source, link, (ns - origin) * 1e-9) for link, ns in stamps.items()}
    first = max(times[0] for times, _ in series.values())
    last = min(times[-1] for times, _ in series.values())
    clock = max((times for times, _ in series.values()), key=len)
    shared = (clock >= first) & (clock <= last)
    if not shared.any():
        raise PoseDmpError(f"{source}: the moving frames on /tf share no stretch of time")
    poses = []
    for link in links:
        if not link.moves:
            poses.append(_unit(source, link, link.track.poses()[-1:]))
        elif np.array_equal(series[link][0], clock):
            poses.append(series[link][1][shared])
        else:
            poses.append(_interpolate(*series[link], clock[shared]))
    return clock[shared], poses


def _series(source: str, link: _Link, times: Array) -> tuple[Array, Array]:
    poses = link.track.poses()
    usable = np.isfinite(poses).all(axis=1) & poses[:, 3:].any(axis=1)
    if not usable.all():
        fault = (
            f"{np.count_nonzero(~usable)} of {usable.size} transforms of {link.child} "
            "with NaN, infinity or a zero quaternion"
        )
        if usable.mean() < 0.5:
            raise PoseDmpError(f"{source}: {fault}; too few are left")
        warnings.warn(f"{source}: dropped {fault}", PoseDmpWarning, stacklevel=2)
    backwards = np.flatnonzero(np.diff(times) < 0)
    if backwards.size:
        raise PoseDmpError(
            f"{source}, transform {backwards[0] + 2} of {link.child}: time runs backwards"
        )
    return times[usable], _unit(source, link, poses[usable])


def _unit(source: str, link: _Link, poses: Array) -> Array:
    if not (np.abs(quaternion.norm(poses[:, 3:]) - 1) <= UNIT_TOLERANCE).all():
        raise PoseDmpError(f"{source}: a quaternion of {link.child} is far from unit")
    return np.hstack([poses[:, :3], quaternion.continuous(quaternion.normalize(poses[:, 3:]))])


def _interpolate(times: Array, poses: Array, at: Array) -> Array:
    """Straight lines and shortest turns between samples, as tf2 does."""
    place = np.interp(at, times, np.arange(len(times)))
    index = place.astype(int)
    share = (place - index)[:, None]
    a, b = poses[index], poses[np.minimum(index + 1, len(times) - 1)]
    turn = quaternion.exp(share * quaternion.difference(b[:, 3:], a[:, 3:]))
    return np.hstack([a[:, :3] + share * (b - a)[:, :3], quaternion.multiply(turn, a[:, 3:])])


def _rotate(q: Array, vector: Array) -> Array:
    twice = 2 * np.cross(q[..., :3], vector)
    return vector + q[..., 3:] * twice + np.cross(q[..., :3], twice)


def _compose(a: Array, b: Array) -> Array:
    position = a[..., :3] + _rotate(a[..., 3:], b[..., :3])
    return np.concatenate([position, quaternion.multiply(a[..., 3:], b[..., 3:])], axis=-1)


def _inverse(pose: Array) -> Array:
    q = quaternion.conjugate(pose[..., 3:])
    return np.concatenate([-_rotate(q, pose[..., :3]), q], axis=-1)
