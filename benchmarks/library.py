"""Large and many primitives: the library node's memory, what waits meanwhile, a listing."""

import bz2
import os
import resource
import struct
import subprocess
import sys
import tempfile
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import psutil
import zstandard
from rig import Rig
from synthetic import HOME, move

from pose_dmp_ros import Library, learn
from pose_dmp_ros.geometry import quaternion
from pose_dmp_ros.learning.fit.kernels import even_breaks, kernel_centres, spline_from_weights
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.learning.recording import Recording
from pose_dmp_ros.nodes.common.library_link import LibraryLink
from pose_dmp_ros.srv import ListPrimitives

from .measuring import seconds, verdict

POSE_DMP = [sys.executable, "-m", "pose_dmp_ros.cli"]
SMALL = learn(move(HOME, (0.1, 0, 0)), "small")


def wandering(duration: float) -> Primitive:
    """Synthetic, at 1 kHz, to a micrometre."""
    breaks = even_breaks(duration, round(2 * duration))
    weights = np.tile(HOME, (len(breaks) + 4, 1))
    weights[:, :3] += 0.05 * np.sin(kernel_centres(breaks)[:, None] * [0.3, 0.4, 0.5])
    weights[:3], weights[-3:] = weights[0], weights[-1]
    times = np.arange(round(1000 * duration) + 1) / 1000
    poses = spline_from_weights(breaks, weights)(times).round(6)
    return Primitive("large", Recording(times, poses[:, :3], poses[:, 3:]), weights, 100.0, breaks)


def as_released(file: Path) -> None:
    """Spoil the checksum, so that the file is judged like one of an earlier release."""
    with file.open("a") as stream:
        stream.write("\n")


def large(duration: float) -> None:
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        Library(folder).save(SMALL, wandering(duration))
        as_released(Path(folder, "large.json"))
        size = Path(folder, "large.json").stat().st_size
        node, link = rig.start("primitive_library", library_path=folder), LibraryLink(rig.node)
        rig.client(ListPrimitives, "primitive_library/list")
        fetch = threading.Thread(target=link.primitives, args=(["large"], lambda: None))
        began, waits = time.monotonic(), []
        fetch.start()
        while fetch.is_alive():
            waits.append(seconds(lambda: link.primitives(["small"], lambda: None)))
            time.sleep(0.1)
        status = Path(f"/proc/{node.pid}/status").read_text()
        peak = 1024 * int(status.partition("VmHWM:")[2].split()[0])
        work = sum(psutil.Process(node.pid).cpu_times()[:2])
        print(
            f"{duration:g} s in {size / 1e6:.0f} MB: it came after {time.monotonic() - began:.0f} s"
            f" ({work:.0f} s of the node's CPU), and a small one within {max(waits):.2f} s"
        )
        verdict(f"the node's {peak / 1e6:.0f} MB / the file's size", peak / size, 10)


def listing_time(folder: str) -> float:
    command = [*POSE_DMP, "list", "--library", folder]

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return used() - before


def cpu_time(process: psutil.Process, work: Callable[[], object]) -> float:
    before = sum(process.cpu_times()[:2])
    work()
    return sum(process.cpu_times()[:2]) - before


def many(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        for i in range(count):
            shown = replace(SMALL.demonstration, source=f"take_{i}.csv")
            Library(folder).save(replace(SMALL, name=f"p_{i}", demonstration=shown))
        verdict(f"s of CPU for `pose-dmp list` of {count}", listing_time(folder), 2)
        node = psutil.Process(rig.start("primitive_library", library_path=folder).pid)
        rig.client(ListPrimitives, "primitive_library/list")
        work = cpu_time(node, lambda: rig.call(ListPrimitives, "primitive_library/list"))
        verdict("s of the node's CPU for its list service", work, 2)
        for file in os.listdir(folder):
            if file.endswith(".json"):
                as_released(Path(folder, file))
        print(f"from an earlier release, the first listing takes {listing_time(folder):.1f} s")
        verdict("and each later one", listing_time(folder), 2)


def packed_zeros(folder: Path) -> Iterator[Path]:
    """Small files that would unpack to over 3 GB."""
    zeros, deflater = bytes(1 << 24), zlib.compressobj()
    start, more = (deflater.compress(zeros) + deflater.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    fields = (b"op=\5", b"compression=bz2", b"size=\0\0\0\0")

    def sized(data: bytes) -> bytes:
        return struct.pack("<I", len(data)) + data

    chunk = sized(b"".join(map(sized, fields))) + sized(200 * bz2.compress(zeros))
    for name, data in {
        "zstd.mcap.zst": 200 * zstandard.compress(zeros),
        "zlib.mat": b"MATLAB 5.0".ljust(124) + b"\0\1IM\17\0\0\0" + sized(start + 200 * more),
        "bz2.bag": b"#ROSBAG V2.0\n" + chunk,
    }.items():
        (folder / name).write_bytes(data)
        yield folder / name
    with h5py.File(folder / "empty.h5", "w") as file:
        file.create_dataset("poses", (3_999_999, 120), "f8", chunks=True)
    yield folder / "empty.h5"


def refusals() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for file in packed_zeros(Path(folder)):
            command = [*POSE_DMP, "learn", file, "--library", folder]
            process = subprocess.Popen(command, stderr=subprocess.PIPE)
            assert b"unpacks to more than the limit" in process.stderr.read()
            usage = os.wait4(process.pid, 0)[2]
            verdict(f"s of CPU to refuse {file.name}", usage.ru_utime + usage.ru_stime, 2)
            verdict("and MB", usage.ru_maxrss / 1000, 500)


def an_hour() -> None:
    """One synthetic motion without a rest, with a lost row, a doubled one and a glitch."""
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "hour.csv").open("w") as stream:
            stream.write("t,x,y,z,qx,qy,qz,qw\n")
            for minute in range(60):
                t = 60 * minute + np.arange(60_000)[:, None] / 1000
                positions = HOME[:3] + 0.1 * np.sin(t * [0.7, 0.9, 0.5] + [0, 1, 2])
                positions += random.normal(0, 2e-5, positions.shape)
                turns = quaternion.exp(0.3 * np.sin(t * [0.4, 0.6, 0.3]) + [2.5, 0, 0])
                rows = np.hstack([t, positions, turns])
                if minute == 30:
                    rows[100, 1], rows[200], rows[300, 2] = np.nan, rows[199], rows[300, 2] + 0.05
                np.savetxt(stream, rows, "%.6f", ",")
        command = [*POSE_DMP, "learn", stream.name, "--library", folder]
        _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
        assert not status
        print(f"learning an hour at 1 kHz takes {usage.ru_utime + usage.ru_stime:.0f} s of CPU")
        verdict("and MB", usage.ru_maxrss * 1024 / 1e6, 1000)


def main() -> None:
    an_hour()
    refusals()
    large(600)
    many(10_000)
    large(3600)


if __name__ == "__main__":
    main()
