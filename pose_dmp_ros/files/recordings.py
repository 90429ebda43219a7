"""Read a recording in any known format, with its gripper and its objects."""

from __future__ import annotations  # keeps the signatures short in help()

import math
from collections.abc import Mapping, Sequence
from numbers import Integral
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..errors import PoseDmpError, require_positive
from ..geometry.quaternion import UNIT_TOLERANCE
from ..learning.objects import frames_by_name
from ..learning.recording import Recording, cleaned
from ..world.robot.arm import Arm
from .cell import read_cell
from .formats import ANGLE_UNITS, METRES_PER_UNIT, ReadingOptions, reader_for
from .progress import working
from .urdf import read_arm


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
    wrench: str | None = None,
    episode: int | None = None,
    orientation: ArrayLike | None = None,
    calibration: str | Path | None = None,
    cell: str | Path | None = None,
) -> Recording:
    """Read a table, a file of arrays or a bag. Assumptions and repairs give a PoseDmpWarning.

    topic: which poses to take when there are several: a topic, a field, a group of columns,
        a dataset, or a child frame on /tf.
    rate: samples per second; replaces the file's times.
    unit: "m", "cm" or "mm", for positions whose unit the file does not state.
    quaternion: "xyzw" or "wxyz", for columns whose names do not give the order.
    frame: the frame of the poses; on /tf and in a URDF, the base of the chain.
    columns: a name for each column in turn, with "_" to skip one; or "OLD=NEW" for some.
    angles: "deg" or "rad", for angles whose unit the file does not state; or "percent", for
        joints whose range runs from -100 to 100.
    gripper: the column, topic or joint with the gripper's width or its 0/1 command; "A+B" and
        "A-B" join two fingers. A live recording brings its own, and its objects; "" leaves the
        gripper out.
    urdf, tip: read joint angles, and give the poses of this link.
    objects: the poses of objects during the demonstration, by name.
    object_frames: objects to take from a bag's /tf, each as "NAME" or "NAME=FRAME".
    keep_all_rows: keep the samples that look like glitches too.
    wrench: the forces, as "NAME:SIGN:AXES". SIGN is "applied" or "felt", by the tool, and AXES
        is "base" or "tool". "" leaves them out without a word.
    episode: which one to take of a dataset that has several.
    orientation: x, y, z, w, which the tool keeps throughout a file that has only positions.
    calibration: LeRobot's calibration file, with the range that "percent" is of.
    cell: in place of `urdf` and `tip`, a cell file. Its gripper and offset count too.
    """
    if rate is not None:
        require_positive("--rate", rate)
    if unit not in (None, *METRES_PER_UNIT):
        raise PoseDmpError(f"unknown unit {unit!r}; use {', '.join(METRES_PER_UNIT)}")
    if quaternion not in (None, "xyzw", "wxyz"):
        raise PoseDmpError(f"unknown quaternion order {quaternion!r}; use xyzw or wxyz")
    if angles not in (None, *ANGLE_UNITS):
        raise PoseDmpError(f"unknown unit of angles {angles!r}; use deg or rad, or percent")
    if episode is not None and not (isinstance(episode, Integral) and episode >= 0):
        raise PoseDmpError(f"--episode is {episode!r}; it must be a whole number, from 0 on")
    if (angles == "percent" or calibration) and not (urdf or cell):
        raise PoseDmpError("percent and --calibration are for joints; give --urdf and --tip too")
    arm = _arm_of(urdf, tip, cell)
    frames = frames_by_name(object_frames, objects or {})
    options = ReadingOptions(
        topic=topic,
        rate=rate,
        unit=unit,
        quaternion=quaternion,
        frame=frame,
        columns=_names(columns),
        angles=angles,
        gripper=gripper,
        arm=arm and arm.in_frame(frame or ""),
        object_frames=frames,
        wrench=wrench,
        episode=episode,
        orientation=None if orientation is None else _unit_quaternion(orientation),
        calibration=Path(calibration).expanduser() if calibration else None,
    )
    path = Path(path).expanduser()
    try:
        path.stat()
        if path.name in ("", ".."):
            path = path.resolve()
        with working(f"reading {path.name}"):
            samples = reader_for(path)(path, options)
    except OSError as error:
        raise PoseDmpError(f"{path}: {error.strerror or error}") from error
    if frames.keys() - samples.objects.keys():
        raise PoseDmpError(
            f"{path.name}: only a bag has frames of objects; give poses with --object"
        )
    with working(f"checking {path.name}"):
        return cleaned(
            samples.times,
            samples.poses,
            frame=_frame(path.name, samples.frame, frame),
            source=path.name,
            rows=samples.rows,
            gripper=samples.gripper,
            objects={**samples.objects, **(objects or {})},
            keep_all_rows=keep_all_rows,
            forces=samples.forces,
        )


def _arm_of(urdf: str | Path | None, tip: str | None, cell: str | Path | None) -> Arm | None:
    if not cell:
        return read_arm(urdf or None, tip) if urdf or tip else None
    if urdf or tip:
        raise PoseDmpError("give the arm either by --cell, or by --urdf and --tip")
    if (robot := read_cell(cell).robot) is None:
        raise PoseDmpError(f"{cell} names no arm with a URDF")
    return robot.arm


def _names(columns: str | Sequence[str] | None) -> tuple[str, ...]:
    if isinstance(columns, str):
        columns = columns.split("," if "," in columns or "=" in columns else None)
    return tuple(name.strip() or "_" for name in columns or ())


def _unit_quaternion(orientation: ArrayLike) -> tuple[float, ...]:
    try:
        values = np.asarray(orientation, dtype=float)
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.shape != (4,) or not abs(math.hypot(*values) - 1) <= UNIT_TOLERANCE:
        raise PoseDmpError(
            f"--orientation is {orientation!r}; it must be a unit quaternion QX QY QZ QW"
        )
    return tuple(values / math.hypot(*values))


def _frame(source: str, stated: str, wanted: str | None) -> str:
    wanted = (wanted or "").lstrip("/")
    if stated and wanted and stated != wanted:
        raise PoseDmpError(
            f"{source}: the poses are in frame {stated!r}, not {wanted!r}; "
            "--frame does not transform them"
        )
    return stated or wanted
