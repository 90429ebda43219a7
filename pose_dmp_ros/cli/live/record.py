"""`pose-dmp record`: teach by guiding the arm."""

import shlex
import sys
import time
import warnings
from argparse import Namespace
from contextlib import suppress
from typing import Any

from ...errors import PoseDmpError, PoseDmpWarning, require_within
from ...files.formats.table.live import LIVE_WRENCH
from ...files.library.names import require_id
from ...learning.fit.fitting import STIFFNESS_RANGE
from ...learning.objects import checked_objects, frames_by_name
from ...learning.primitive import MAX_KERNELS, MIN_KERNELS
from ...learning.recording import MAX_DURATION
from ..arguments.learning import listed_names
from ..arguments.shared import named_poses
from ..list import fields_of
from ..output.columns import printable
from ..output.parts import parts_table
from . import Failure, Signalled, connected, report

_STANDING = 0.3  # s for which a pose is watched


def run(args: Namespace) -> int:
    with connected(args) as connection:
        from ...nodes.commands import teaching

        objects, options = named_poses("--object", args.object), _options(args)
        frames_by_name(args.object_frame, checked_objects(objects))
        library = teaching.library_contents(connection)
        _check_ids(args, library.ids)
        if not args.finish:
            started = teaching.start_recording(connection)
            try:
                _wait(args, started)
            except (Signalled, OSError):
                kept = teaching.stop_recording(connection, objects, options, save_only=True)
                with suppress(OSError):  # the terminal may have gone
                    _say(f"the recording is in {kept.file}" if kept.file else kept.message)
                raise
        taught = teaching.stop_recording(connection, objects, options, args.pose or "")
        if not taught.success:
            raise Failure(_with_advice(taught, library.path), recording_file=taught.file)
    if taught.message:
        warnings.warn(taught.message, PoseDmpWarning, stacklevel=1)
    if args.pose:
        place = " ".join(f"{value:.4f}" for value in taught.parts[0].goal)
        text = f"{args.pose} is at {place}"
    else:
        text = f"{parts_table(taught.parts, taught.starts)}\nthe recording is in {taught.file}"
    parts = [fields_of(p) | {"from": at} for p, at in zip(taught.parts, taught.starts, strict=True)]
    message = taught.message if args.json else text
    return report(args, message, recording_file=taught.file, primitives=parts)


def _options(args: Namespace) -> dict[str, Any]:
    """Checked now, and not after the demonstration."""
    for flag, value, bounds in (
        ("--kernels", args.kernels, (MIN_KERNELS, MAX_KERNELS)),
        ("--stiffness", args.stiffness, STIFFNESS_RANGE),
        ("--duration", args.duration, (0.1, MAX_DURATION)),
    ):
        if value is not None:
            require_within(flag, value, *bounds)
    return {
        "name": args.name or "",
        "names": listed_names(args.names) or [],
        "kernels": args.kernels or 0,
        "stiffness": args.stiffness or 0.0,
        "object_frames": args.object_frame,
        **{flag: getattr(args, flag) for flag in ("no_segment", "force", "keep_all_rows")},
        "wrench": LIVE_WRENCH if args.wrench else "",
    }


def _check_ids(args: Namespace, taken: list[str]) -> None:
    ids = listed_names(args.names) or [id for id in (args.pose, args.name) if id is not None]
    for id in ids:
        require_id(id)
        if ids.count(id) > 1:
            raise PoseDmpError(f"the ID {id!r} is given twice")
        first = f"{id}_1" if args.name and not args.no_segment else id
        if first in taken and not args.force:
            raise PoseDmpError(
                f"{first!r} is already in the library; choose another name, or replace it with "
                "--force"
            )


def _wait(args: Namespace, started: str) -> None:
    if args.pose:
        time.sleep(_STANDING)
    elif args.duration:
        _say(f"{started}; it ends after {args.duration:g} s")
        time.sleep(args.duration)
    else:
        _say(f"{started}; show the task, then press Enter")
        if sys.stdin:
            sys.stdin.buffer.readline()


def _with_advice(taught: Any, library: str) -> str:
    if not taught.file:
        return taught.message
    if "call again" in taught.message:
        return taught.message.replace("call again", "mend that, and end it with `record --finish`")
    again = shlex.join(["pose-dmp", "learn", taught.file, "--library", library])
    return f"{taught.message}\nThe recording is kept. Learn from it with: {again} --plot cuts.png"


def _say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)
