"""Learning from what loggers really write: glitches, ends at speed, and a gripper."""

import os
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from damaged import cleaned, helix, off_path, random_glitch, task_error
from synthetic import recording

from pose_dmp_ros import PoseDmpWarning, learn, read_recording, segment
from pose_dmp_ros.geometry.quaternion import Array

from .measuring import verdict

GLITCHES = 500
ROBOT_FOLDERS = ("robottasks9", "tud_simple", "ethz_handeye")
RATES = (20, 30, 100, 1000)  # Hz
CURVES = ((0.1, 0.02), (0.3, 0.05), (0.3, 0.15), (0.5, 0.1), (1.0, 0.3))  # m/s, radius in m


def main() -> None:
    check_glitches()
    check_ends()
    folder = os.environ.get("POSE_DMP_RECORDINGS")
    if folder:
        check_real(Path(folder))
    else:
        print("Skipped the real recordings: POSE_DMP_RECORDINGS is not set.")


def check_glitches() -> None:
    errors, exact = [], 0
    for seed in range(10_000, 10_000 + GLITCHES):
        times, poses, run = random_glitch(seed)
        shown, dropped = cleaned(times, poses)
        exact += dropped == run
        errors.append(task_error(shown))
    print(f"{GLITCHES} synthetic glitches; in {exact}, exactly the bad rows were dropped")
    metres, radians = np.max(errors, axis=0)
    verdict("furthest from the true path, mm", 1000 * metres, 1.0)
    verdict("furthest from the true path, rad", radians, 0.01)


def check_ends() -> None:
    errors = []
    for rate, curve, duration in product(RATES, CURVES, (1, 2, 5)):
        times, fine = (np.linspace(0, duration, n) for n in (rate * duration + 1, 100_000))
        path = learn(recording(times, helix(times, *curve))).path()
        errors.append(off_path(path.poses(fine[::50]), helix(fine, *curve))[0])
    what = f"{len(errors)} synthetic curves that start and end at speed, furthest off, mm"
    verdict(what, 1000 * max(errors), 0.5)


def check_real(folder: Path) -> None:
    files = [file for name in ROBOT_FOLDERS for file in (folder / name).glob("*.csv")]
    verdict(f"rows dropped from {len(files)} robot recordings", sum(map(dropped_rows, files)), 0)
    for file in sorted(folder.glob("tud_gripper/*.csv")):
        errors = 1000 * grasp_errors(file)
        verdict(f"{file.name}: events missed or extra", abs(len(errors) - 2), 0)
        verdict(f"{file.name}: value, mm", errors[:, 0].max(), 2)
        verdict(f"{file.name}: place, mm", errors[:, 1].max(), 15)


def dropped_rows(file: Path) -> int:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PoseDmpWarning)
        every, good = (read_recording(file, keep_all_rows=keep) for keep in (True, False))
    return len(every.times) - len(good.times)


def grasp_errors(file: Path) -> Array:
    """For each learned event of one grasp and release, the errors of value and place, in m.

    The hand drifts meanwhile, so the place is compared with the furthest of the poses shown from
    the fingers' first millimetre to their last when they close, and to half way when they open.
    """
    rows = np.loadtxt(file, delimiter=",", skiprows=1)
    widths = rows[:, 8]
    closed, opened = widths.min(), widths[-1]
    after = np.arange(len(rows)) > widths.argmin()
    closing = (widths < widths[0] - 0.001).argmax(), (widths < closed + 0.001).argmax()
    opening = [(after & (widths > w)).argmax() for w in (closed + 0.001, (closed + opened) / 2)]
    primitives = map(learn, segment(read_recording(file, gripper="gripper_width")))
    errors = []
    for primitive in primitives:
        if primitive.grip and primitive.grip.end is not None:
            closes = primitive.grip.end < primitive.grip.start
            value, (first, last) = (closed, closing) if closes else (opened, opening)
            apart = np.linalg.norm(rows[first : last + 1, 1:4] - primitive.goal[:3], axis=1)
            errors.append([abs(primitive.grip.end - value), apart.max()])
    return np.array(errors)


if __name__ == "__main__":
    main()
