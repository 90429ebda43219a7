"""Read a recording in any known format, and settle its times, unit and frame."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_positive
from ..geometry.quaternion import Array
from ..learning.recording import Recording, recording_from_samples
from .formats import METRES_PER_UNIT, Options, Samples, reader_for

LARGEST_PLAIN_METRES = 10.0  # beyond any arm's reach, so larger numbers may well be cm or mm


def read_recording(
    path: str | Path,
    *,
    topic: str | None = None,
    rate: float | None = None,
    unit: str | None = None,
    quaternion: str | None = None,
    frame: str | None = None,
    columns: str | Sequence[str] | None = None,
    angles: str | None = None,
    gripper: str | None = None,
    urdf: str | Path | None = None,
    tip: str | None = None,
    objects: Mapping[str, ArrayLike] | None = None,
    object_frames: Sequence[str] = (),
    keep_all_rows: bool = False,
) -> Recording:
    """Read a table or a bag. Each assumption and repair gives a PoseDmpWarning.

    topic: which poses to take when there are several: a topic, or a child frame on /tf.
    rate: samples per second; replaces the file's times.
    unit: "m", "cm" or "mm", for positions whose unit the file does not state.
    quaternion: "xyzw" or "wxyz", for columns whose names do not give the order.
    frame: the frame of the poses; on /tf, the base of the chain.
    """
    if rate is not None:
        require_positive("--rate", rate)
    if unit not in (None, *METRES_PER_UNIT):
        raise PoseDmpError(f"unknown unit {unit!r}; use {', '.join(METRES_PER_UNIT)}")
    if quaternion not in (None, "xyzw", "wxyz"):
        raise PoseDmpError(f"unknown quaternion order {quaternion!r}; use xyzw or wxyz")
    path = Path(path).expanduser()
    try:
        path.stat()
        if path.name in ("", ".."):
            path = path.resolve()
        samples = reader_for(path)(path, Options(topic, rate, quaternion, frame))
    except OSError as error:
        raise PoseDmpError(f"{path}: {error.strerror or error}") from error
    return recording_from_samples(
        _times(path.name, samples, rate),
        _positions(path.name, samples, unit),
        samples.poses[:, 3:],
        frame=_frame(path.name, samples.frame, frame),
        source=path.name,
        rows=samples.rows,
    )


def _times(source: str, samples: Samples, rate: float | None) -> Array:
    if rate is not None:
        return np.arange(len(samples.poses)) / rate
    if samples.times is None:
        raise PoseDmpError(f"{source}: no time column; give the sample rate with --rate HZ")
    return samples.times


def _positions(source: str, samples: Samples, unit: str | None) -> Array:
    positions = samples.poses[:, :3]
    if unit and samples.unit and unit != samples.unit:
        raise PoseDmpError(f"{source}: the positions are in {samples.unit}, but --unit is {unit}")
    unit = unit or samples.unit
    if unit is None:
        largest = np.abs(positions[np.isfinite(positions)]).max(initial=0)
        if largest > LARGEST_PLAIN_METRES:
            raise PoseDmpError(
                f"{source}: positions reach {largest:.4g}, which may be millimetres, centimetres "
                "or metres; say which with --unit mm, cm or m"
            )
    return positions * METRES_PER_UNIT[unit or "m"]


def _frame(source: str, stated: str, wanted: str | None) -> str:
    wanted = (wanted or "").lstrip("/")
    if stated and wanted and stated != wanted:
        raise PoseDmpError(
            f"{source}: the poses are in frame {stated!r}, not {wanted!r}; "
            "--frame does not transform them"
        )
    return stated or wanted
