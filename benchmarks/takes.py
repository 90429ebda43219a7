"""Several synthetic takes of putting a cube into a bin: does each place go with the right thing?"""

import warnings
from collections.abc import Collection
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from pose_dmp_ros import PoseDmpError, learn, merge, recording_from_samples, segment
from pose_dmp_ros.geometry.quaternion import Array
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.learning.recording import Recording

Layout = dict[str, Array]  # x, y, z and yaw

# The objects that are named, and those that stand elsewhere in each take.
CASES = {
    "all named": (("cube", "bin"), ("cube", "bin")),
    "an idle phone": (("cube", "bin", "phone"), ("cube", "bin", "phone")),
    "a phone that lies still": (("cube", "bin", "phone"), ("cube", "bin")),
    "a bin that is not named": (("cube",), ("cube",)),
    "a phone by that bin": (("cube", "phone"), ("cube", "phone")),
}
_USUAL = {"cube": [0.45, -0.2, 0.02, 0], "bin": [0.5, 0.2, 0, 0], "phone": [0.53, 0.23, 0.04, 0]}
_MOVES = np.array([0.08, 0.08, 0, 0.4])
_GRASP, _RELEASE = np.array([0, 0, 0.005]), np.array([0.02, 0, 0.07])  # in the objects' frames
_HOME, _UP = np.array([0.35, 0, 0.4, 0]), np.array([0, 0, 0.13, 0])
_RATE = 50


def layout(rng: np.random.Generator, moved: Collection[str]) -> Layout:
    return {n: at + (n in moved) * _MOVES * rng.uniform(-1, 1, 4) for n, at in _USUAL.items()}


def poses_of(places: Array) -> Array:
    turns = Rotation.from_rotvec(places[..., 3:] * [0, 0, 1])
    return np.concatenate([places[..., :3], turns.as_quat()], axis=-1)


def work_in(scene: Layout) -> Array:
    """Where the tool has to grasp, and to let go."""
    return np.array(
        [
            scene[name] + [*Rotation.from_rotvec([0, 0, scene[name][3]]).apply(offset), 0]
            for name, offset in (("cube", _GRASP), ("bin", _RELEASE))
        ]
    )


def take(
    rng: np.random.Generator, scene: Layout, named: Collection[str], gripper: bool = True
) -> Recording:
    """A hand that is 1 mm off at the work and 1 cm elsewhere, at a pace that varies by a third."""
    grasp, release = work_in(scene) + rng.normal(0, 0.001 / np.sqrt(3), (2, 4))
    above = np.repeat([grasp, release], 2, axis=0) + _UP + rng.normal(0, 0.01 / np.sqrt(3), (4, 4))
    stops = [_HOME, above[0], grasp, grasp, above[1], above[2], release, release, above[3], _HOME]
    seconds = np.array([2, 1.5, 1, 1.5, 2.5, 1.5, 1, 1.5, 2]) * rng.uniform(0.7, 1.3, 9)
    ends = np.cumsum(seconds)
    times = np.arange(0, ends[-1] + 0.1, 1 / _RATE)
    # Each leg begins before the one before has ended, so that the hand stops only at the work.
    leads = np.array([0, 0.7, 0, 0, 0.7, 0.7, 0, 0, 0.7])
    phases = np.clip((times[:, None] - ends) / (seconds + leads) + 1, 0, 1)
    places = _HOME + (10 * phases**3 - 15 * phases**4 + 6 * phases**5) @ np.diff(stops, axis=0)
    poses, (closes, opens) = poses_of(places), (ends - seconds / 2)[[2, 6]]
    return recording_from_samples(
        times,
        poses[:, :3],
        poses[:, 3:],
        gripper=np.where((closes < times) & (times < opens), 0.04, 0.08) if gripper else None,
        objects={name: poses_of(scene[name]) for name in named},
    )


def write_takes(
    folder: Path, case: str, count: int = 3
) -> tuple[list[str], list[tuple[str, Array]]]:
    """Their files, and the objects of one take after the other."""
    rng, (named, moved), files, objects = np.random.default_rng(0), CASES[case], [], []
    for number in range(count):
        shown, file = take(rng, layout(rng, moved), named), str(folder / f"take_{number}.csv")
        rows = np.column_stack([shown.times, shown.poses, shown.gripper])
        np.savetxt(file, rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw,width", comments="")
        files.append(file)
        objects += shown.objects.items()
    return files, objects


def misses(primitives: list[Primitive], scene: Layout) -> Array:
    """The m by which the motion misses the grasp and the release, in a new layout."""
    plan = merge(primitives, objects={n: poses_of(scene[n]) for n in primitives[0].objects}).plan
    times = plan.via_times[:2] if primitives[1:] else np.linspace(0, plan.path.duration, 5000)
    gaps = np.linalg.norm(plan.path.poses(times)[:, None, :3] - work_in(scene)[:, :3], axis=2)
    return np.diag(gaps) if primitives[1:] else gaps.min(axis=0)


def trial(seed: int, case: str, count: int = 5, gripper: bool = True) -> Array:
    rng, (named, moved) = np.random.default_rng(seed), CASES[case]
    takes = [take(rng, layout(rng, moved), named, gripper) for _ in range(count)]
    return misses([learn(part) for part in segment(takes)], layout(rng, {*moved, *named}))


def main() -> None:
    warnings.simplefilter("ignore")
    print("case, takes: median and worst miss in mm, within 3 mm, refused; of 20 layouts")
    for case in CASES:
        for count in (5, 2):
            worst = []
            for seed in range(1000, 1020):
                try:
                    worst.append(1000 * trial(seed, case, count).max())
                except PoseDmpError as error:
                    print(f"  seed {seed}: {error}")
            within = sum(miss <= 3 for miss in worst)
            figures = f"{np.median(worst):.1f} {max(worst):.1f} {within} {20 - len(worst)}"
            print(f"{case}, {count}: {figures}", flush=True)


if __name__ == "__main__":
    main()
