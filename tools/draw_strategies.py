"""Draw docs/images/strategies.png: python -m tools.draw_strategies

Of its three synthetic primitives, the first two are cut in mid-motion, and the last two at a rest.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from pose_dmp_ros import learn, merge, recording_from_samples
from pose_dmp_ros.geometry.path import minimum_jerk
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.tasks.task import STRATEGIES

PICTURE = Path(__file__).parents[1] / "docs/images/strategies.png"
TIMES = np.linspace(0, 2, 201)


def primitives() -> list[Primitive]:
    """Synthetic: a move along x that is cut in mid-motion, a rest, and a move along y."""
    way, still = 0.2 * minimum_jerk(TIMES / 2), np.zeros_like(TIMES)
    upright = np.tile([0.0, 0.0, 0.0, 1.0], (len(TIMES), 1))
    first = recording_from_samples(TIMES, np.column_stack([way, still, still]), upright)
    second = recording_from_samples(TIMES, np.column_stack([still + 0.2, way, still]), upright)
    return [learn(part) for part in (first.part(0, 100), first.part(100, 200), second)]


def main() -> None:
    figure = Figure(figsize=(12, 5), constrained_layout=True)
    columns = figure.subplots(2, len(STRATEGIES), sharey="row", sharex="row").T
    for strategy, (corner, speed) in zip(STRATEGIES, columns, strict=True):
        motion = merge(primitives(), strategy)
        trajectory = motion.rollout(0.001)
        corner.plot([180, 200, 200], [0, 0, 20], color="0.8", linewidth=5)
        corner.plot(*(1000 * trajectory.positions[:, :2].T))
        corner.plot(200, 0, "ko", markersize=4)
        corner.set(xlim=(184, 205), ylim=(-5, 16), aspect="equal", xlabel="x (mm)")
        corner.set_title(f"{strategy}: {motion.plan.via_times[-1]:.1f} s")
        speed.plot(trajectory.times, np.linalg.norm(trajectory.linear, axis=1))
        for time in motion.plan.via_times[:-1]:
            speed.axvline(time, color="0.5", linestyle=":")
        speed.set(xlim=(0, 4), xlabel="time (s)")
    columns[0][0].set_ylabel("y (mm), at the corner")
    columns[0][1].set_ylabel("speed (m/s)")
    figure.savefig(PICTURE, dpi=80)


if __name__ == "__main__":
    main()
