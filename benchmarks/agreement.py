"""A simulated run has two verdicts, the result's and the physics'. Count where they differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.simulation.job import Job, read_job
from pose_dmp_ros.cli.simulation.simulate import judged, rehearse
from pose_dmp_ros.faults import Code, code_of
from pose_dmp_ros.geometry.pose import distance
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.output.report import force_report
from pose_dmp_ros.streaming.compensation.following import Following

_ARRIVED = 0.01  # m from the last goal, which is the work in a cell without a success rule


@dataclass(frozen=True)
class Run:
    code: Code
    message: str  # the cause, or after a success the warnings
    done: bool  # by the physics alone
    report: dict[str, Any]  # the physics' findings; none if it was refused

    @property
    def succeeded(self) -> bool:
        return self.code == Code.SUCCESS and self.done

    def __str__(self) -> str:
        figures = (
            f"{key} {value:.4g}" if isinstance(value, float) else f"{key} {value}"
            for key, value in self.report.items()
            if key not in ("success", "bodies")
        )
        return ", ".join([f"{self.code.name} {self.message}".strip(), *figures])


def simulated(options: Sequence[str]) -> Run:
    """As `pose-dmp simulate` with these."""
    args = parser().parse_args(["simulate", *options])
    try:
        return _rehearsed(read_job(args), args.sim)
    except PoseDmpError as error:
        return Run(code_of(error), str(error), False, {})


def _rehearsed(job: Job, simulator: str) -> Run:
    with open_simulator(simulator, job.scene) as sim:
        outcome, target = rehearse(job, sim)
        if not (outcome.duration and outcome.planned):
            return Run(outcome.code, outcome.message, False, {})
        report, cell = judged(sim, target), job.scene.cell
        arrived = distance(sim.pose, outcome.planned.plan.goals[-1].tolist())[0] <= _ARRIVED
    report["max_tracking_error"] = Following(*outcome.following).max_distance
    report |= force_report(outcome.forces)
    done = report["success"] and bool(cell.success or cell.touches or arrived)
    return Run(outcome.code, outcome.message, done, report)


def print_disagreements(what: str, runs: Sequence[Run]) -> None:
    undone = [run for run in runs if run.code == Code.SUCCESS and not run.done]
    needless = sum(run.code != Code.SUCCESS and run.done for run in runs)
    print(
        f"{what}: of {len(runs)} runs, {len(undone)} ended in SUCCESS with the work not done "
        f"({sum(bool(run.message) for run in undone)} of them with a warning), "
        f"and {needless} in a fault with it done",
        flush=True,
    )
