"""The paper's synthetic experiment beside its figures, and each strategy at corners."""

import numpy as np
from paper_figures import paper_figures
from synthetic import corner_path, distance_from_line, poses_of, stream_peaks

from pose_dmp_ros import Limits, merge
from pose_dmp_ros.cli.output.columns import aligned
from pose_dmp_ros.planning.rollout.measuring import measure
from pose_dmp_ros.tasks.task import STRATEGIES

# As printed by Saveriano, Franzel and Lee: max error, via error, arrival.
PAPER = {
    "switch": (0.012, 0.01, 9.5),
    "moving_target": (0.307, 0.001, 10.0),
    "overlap": (0.072, 0.025, 11.7),
}


def main() -> None:
    rows = [["strategy", "source", "max error rad", "via error rad", "arrival s", "crossing rad/s"]]
    for strategy, printed in PAPER.items():
        rows.append([strategy, "paper", *map(str, printed), ""])
        for dt in (0.01, 0.001):
            worst, via, arrival, crossing = paper_figures(strategy, dt).values()
            crossed = f"{crossing:.1e}" if strategy == "moving_target" else ""
            figures = [f"{worst:.1e}", f"{via:.1e}", f"{arrival:.2f}", crossed]
            rows.append([strategy, f"ours, dt {dt}", *figures])
    print(aligned(rows), end="\n\n")

    primitives = corner_path()
    shown = np.vstack([primitive.demonstration.positions for primitive in primitives])
    cases = [(name, None) for name in STRATEGIES] + [("bridge", (0.1, 0.3))]
    rows = [["strategy", "crossing", "s", "via mm", "via rad", "off path mm", "m/s^2", "m/s^3"]]
    for strategy, crossing in cases:
        motion = merge(primitives, strategy, crossing_speed=crossing, limits=Limits())
        figures, trajectory = measure(motion.plan), motion.rollout(0.001)
        errors = figures.via_errors(motion.plan.via_times, motion.plan.goals).max(axis=0)
        peaks = stream_peaks(poses_of(trajectory), 0.001)[:, 0]
        rows.append(
            [
                strategy,
                str(crossing or "default"),
                f"{figures.duration:.2f}",
                f"{1000 * errors[0]:.3f}",
                f"{errors[1]:.1e}",
                f"{1000 * distance_from_line(trajectory.positions, shown):.1f}",
                f"{peaks[1]:.2f}",
                f"{peaks[2]:.1f}",
            ]
        )
    print(aligned(rows))


if __name__ == "__main__":
    main()
