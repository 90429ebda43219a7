"""How closely learned primitives reproduce real recordings, beside movement-primitives.

Run `./dev bench accuracy` with POSE_DMP_RECORDINGS naming a folder of recordings, one
subfolder for each source. Every error is measured on a roll-out, at the recording's own times.
"""

import os
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from pose_dmp_ros import (
    PoseDmpError,
    PoseDmpWarning,
    learn,
    merge,
    read_recording,
    recording_from_samples,
    segment,
)
from pose_dmp_ros.cli.output.columns import aligned
from pose_dmp_ros.geometry.path import minimum_jerk
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.learning.recording import Recording

from .measuring import peer_dmp, verdict

PANDA_FOLDERS = ("robottasks9", "tud_simple")
TAKES_FOLDER = "robottasks9"  # its files are named TASK_1, TASK_2, ...
GRIPPER_FOLDER = "tud_gripper"  # the takes of tud_simple again
KERNELS = 50
DT = 0.001
ALIGNED_POINTS = 300
MM_PER_DEGREE = 2.0  # weighs a turn against travel when aligning a left-out take


def main() -> None:
    folder = os.environ.get("POSE_DMP_RECORDINGS")
    recordings = read_all(Path(folder)) if folder else {}
    if recordings:
        compare_fits(recordings)
        compare_takes(recordings)
    else:
        print("Skipped the real recordings: POSE_DMP_RECORDINGS names no folder that has any.")
    check_noise()
    check_length()


def read_all(folder: Path) -> dict[Path, Recording]:
    recordings = {}
    for path in sorted(folder.glob("*/*")):
        readable = path.suffix in (".csv", ".txt", ".bag", ".mcap", ".db3")
        if readable and path.parent.name != GRIPPER_FOLDER:
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", PoseDmpWarning)
                    recordings[path] = read_recording(path)
            except PoseDmpError as error:
                print(f"Not usable: {error}")
    return recordings


def compare_fits(recordings: dict[Path, Recording]) -> None:
    rows = [
        ["", "default", "", "", "inner", "", f"{KERNELS} kernels", "", "peer", "", "RMS m/s^2", ""],
        [
            "recording",
            "kernels",
            "mm",
            "deg",
            "mm",
            "deg",
            "mm",
            "deg",
            "mm",
            "deg",
            "ours",
            "samples",
        ],
    ]
    results = []
    for path, recording in recordings.items():
        default = learn(recording)
        times, poses = rollout(default)
        errors = [
            rms_errors(recording, times, poses),
            rms_errors(recording, times, poses, min(1.0, recording.duration / 5)),
            rms_errors(recording, *rollout(learn(recording, kernels=KERNELS))),
            rms_errors(recording, *peer_rollout(recording)),
        ]
        accelerations = [
            rms_acceleration(times, poses[:, :3]),
            rms_acceleration(recording.times, recording.positions),
        ]
        results.append(errors)
        numbers = [f"{value:.3f}" for value in (*np.ravel(errors), *accelerations)]
        rows.append([path.name, str(default.kernels), *numbers])
    print(f"\nRMS error of a roll-out\n{aligned(rows)}\n")

    default, _, ours, peer = np.swapaxes(results, 0, 1)
    panda = default[[path.parent.name in PANDA_FOLDERS for path in recordings]]
    if panda.size:
        verdict("defaults, worst Panda recording, mm", panda[:, 0].max(), 0.3)
        verdict("defaults, worst Panda recording, deg", panda[:, 1].max(), 0.15)
    # Where the peer diverges to NaN, any finite error is better.
    ratios = ours / np.where(np.isnan(peer), np.inf, peer)
    verdict(f"{KERNELS} kernels, ours / peer, worst position", ratios[:, 0].max(), 1.0)
    verdict(f"{KERNELS} kernels, ours / peer, worst orientation", ratios[:, 1].max(), 1.0)
    verdict(f"{KERNELS} kernels, ours / peer, median position", np.median(ratios[:, 0]), 0.2)


def compare_takes(recordings: dict[Path, Recording]) -> None:
    """Leave each take out in turn; learn from the others together, and from each alone."""
    tasks = defaultdict(list)
    for path, recording in recordings.items():
        if path.parent.name == TAKES_FOLDER:
            tasks[path.stem.rpartition("_")[0]].append(recording)
    results = {task: leave_one_out(takes) for task, takes in tasks.items() if len(takes) >= 3}
    if not results:
        return
    results["mean"] = mean = np.mean(list(results.values()), axis=0)
    rows = [["", "several takes", "", "one take", ""], ["task", "mm", "deg", "mm", "deg"]]
    rows += [[task, *(f"{value:.2f}" for value in r.ravel())] for task, r in results.items()]
    print(f"\nRMS distance to a left-out take, after time warping\n{aligned(rows)}\n")
    verdict("several takes / one take, position", mean[0, 0] / mean[1, 0], 1.0)
    verdict("several takes / one take, orientation", mean[0, 1] / mean[1, 1], 1.0)


def leave_one_out(takes: Sequence[Recording]) -> Array:
    alone = {take: rollout(learn(take)) for take in takes}
    together, single = [], []
    for left_out in takes:
        others = [take for take in takes if take is not left_out]
        together.append(warped_errors(left_out, *rollout(learn(others))))
        single += [warped_errors(left_out, *alone[take]) for take in others]
    return np.array([np.mean(together, axis=0), np.mean(single, axis=0)])


def check_noise() -> None:
    """On a synthetic move the true acceleration is known, so learned noise shows."""
    print("\nSynthetic move of 0.3 m in 3 s, with 0.2 mm of noise on each axis")
    for rate in (30, 100, 1000):
        phase = np.linspace(0, 1, 3 * rate + 1)
        clean = np.outer(minimum_jerk(phase), [0.3, 0, 0])
        noisy = clean + np.random.default_rng(rate).normal(0, 2e-4, clean.shape)
        still = np.tile([0.0, 0, 0, 1], (len(phase), 1))
        times, poses = rollout(learn(recording_from_samples(3 * phase, noisy, still)))
        ratio = rms_acceleration(times, poses[:, :3]) / rms_acceleration(3 * phase, clean)
        verdict(f"RMS acceleration at {rate} Hz, ours / true", ratio, 1.1)


def check_length() -> None:
    """A long recording is cut as well as a short one, in a time that grows linearly."""
    print("\nSynthetic CSV at 1 kHz with a move every 6 s, read and segmented")
    seconds = []
    for minutes in (3, 30):
        times = np.arange(60_000 * minutes) / 1000
        share = minimum_jerk(np.minimum(times % 6 / 4, 1))
        rows = np.zeros((len(times), 8))
        rows[:, 0], rows[:, 7] = times, 1
        rows[:, 1] = 0.3 * np.where(times % 12 < 6, share, 1 - share)
        rows[:, 1:4] += np.random.default_rng(minutes).normal(0, 5e-5, (len(times), 3))
        with tempfile.NamedTemporaryFile(suffix=".csv") as file:
            np.savetxt(file.name, rows, "%.7f", ",", header="t,x,y,z,qx,qy,qz,qw")
            began = time.process_time()
            found = len(segment(read_recording(file.name)))
            seconds.append(time.process_time() - began)
        what = f"{minutes} minutes in {seconds[-1]:.1f} s of CPU, segments missed or extra"
        verdict(what, abs(found - 10 * minutes), 0)
    verdict("time for 30 minutes / for 3", seconds[1] / seconds[0], 12)


def rollout(primitive: Primitive) -> tuple[Array, Array]:
    trajectory = merge([primitive], "stop").rollout(DT)
    return trajectory.times, np.hstack([trajectory.positions, trajectory.orientations])


def peer_rollout(recording: Recording) -> tuple[Array, Array]:
    """The peer gets the same cleaned samples."""
    times, result = peer_dmp(recording, KERNELS).open_loop()
    return times, result[:, [0, 1, 2, 4, 5, 6, 3]]


def resampled(times: Array, poses: Array, at: Array) -> Array:
    poses = np.column_stack([np.interp(at, times, column) for column in poses.T])
    poses[:, 3:] /= np.linalg.norm(poses[:, 3:], axis=1, keepdims=True)
    return poses


def rms_errors(recording: Recording, times: Array, poses: Array, margin: float = 0.0) -> Array:
    """Millimetres and degrees, without `margin` seconds at each end."""
    poses = resampled(times, poses, recording.times)
    if not np.isfinite(poses).all():
        return np.full(2, np.nan)
    turns = Rotation.from_quat(poses[:, 3:]) * Rotation.from_quat(recording.orientations).inv()
    millimetres = 1000 * np.linalg.norm(poses[:, :3] - recording.positions, axis=1)
    inner = (recording.times >= margin) & (recording.times <= recording.duration - margin)
    errors = np.array([millimetres, np.degrees(turns.magnitude())])[:, inner]
    return np.sqrt(np.mean(np.square(errors), axis=1))


def warped_errors(recording: Recording, times: Array, poses: Array) -> Array:
    """Millimetres and degrees after plain dynamic time warping, apart from the learner's own."""
    phase = np.linspace(0, 1, ALIGNED_POINTS)
    a = resampled(recording.times, recording.poses, phase * recording.duration)
    b = resampled(times, poses, phase * times[-1])
    millimetres = 1000 * cdist(a[:, :3], b[:, :3])
    degrees = np.degrees(2 * np.arccos(np.minimum(np.abs(a[:, 3:] @ b[:, 3:].T), 1)))
    total = np.full((ALIGNED_POINTS + 1,) * 2, np.inf)
    total[0, 0] = 0
    for (i, j), cost in np.ndenumerate(np.hypot(millimetres, MM_PER_DEGREE * degrees)):
        total[i + 1, j + 1] = cost + min(total[i, j], total[i, j + 1], total[i + 1, j])
    pairs, i, j = [], ALIGNED_POINTS, ALIGNED_POINTS
    while i and j:
        pairs.append((millimetres[i - 1, j - 1], degrees[i - 1, j - 1]))
        i, j = min((i - 1, j - 1), (i - 1, j), (i, j - 1), key=total.__getitem__)
    return np.sqrt(np.mean(np.square(pairs), axis=0))


def rms_acceleration(times: Array, positions: Array) -> float:
    steps = np.diff(times)[:, None]
    spans = (steps[1:] + steps[:-1]) / 2
    accelerations = np.diff(np.diff(positions, axis=0) / steps, axis=0) / spans
    return float(np.sqrt(np.sum(accelerations**2 * spans) / spans.sum()))


if __name__ == "__main__":
    main()
