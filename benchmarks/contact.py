"""Work by touch in MuJoCo: python -m benchmarks.contact [--seeds FIRST END] [ROW ...]

Each case is `pose-dmp simulate` of a built-in task. The planner knows the cell as it was shown,
while in the physics the board, the button or the socket is off. Forces are the physics' own.
"""

import argparse
import json
import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from pose_dmp_ros.cli.arguments import parser as command_line
from pose_dmp_ros.cli.simulation.job import Job, read_job
from pose_dmp_ros.cli.simulation.simulate import rehearse
from pose_dmp_ros.executive.commands import Feedback
from pose_dmp_ros.faults import Code
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.geometry.quaternion import Array, norm, rotate
from pose_dmp_ros.sim.built_in import example_primitives
from pose_dmp_ros.sim.mujoco.simulator import MujocoSimulator
from pose_dmp_ros.sim.outcome import Contact
from pose_dmp_ros.world.bodies import Body
from pose_dmp_ros.world.shapes import Shape

from .agreement import Run, print_disagreements

SEEDS = (2000, 2100)  # lower ones were tuned with
ARMS = {"stiff": ["--arm", "stiff"], "soft": ["--arm", "soft", "--compensate"]}
_MEAN_OF = 20  # ms
_SLIDING = 0.002  # m from the ends of the stroke
_RUNS: list[Run] = []


class _Recorded(MujocoSimulator):
    rows: list[tuple[float, ...]]

    def _advance(self, torques: Array) -> list[Contact]:
        self.__dict__.pop("force", None)
        return super()._advance(torques)

    @cached_property
    def force(self) -> Array:  # three read it at each step
        return super().force

    def step(self, pose: Sequence[float], twist: Sequence[float]) -> None:
        super().step(pose, twist)
        self.rows.append((*self.pose[:3], *self.force))


@dataclass
class Case:
    run: Run
    duration: float
    positions: Array
    forces: Array
    steps: Array  # the task's step at each ms


@cache
def _job(task: str, *options: str) -> Job:
    return read_job(command_line().parse_args(["simulate", "--task", task, *options]))


def run_case(job: Job, changes: dict[str, Body | None], seed: int) -> Case:
    bodies = {n: body for n, body in {**job.scene.cell.bodies, **changes}.items() if body}
    touches = {n: rule for n, rule in job.scene.cell.touches.items() if n in bodies}
    cell = replace(job.scene.cell, bodies=bodies, touches=touches)
    told = []

    def note(command: object) -> None:
        if isinstance(command, Feedback):
            told.append((len(sim.rows), command.index))

    with _Recorded(replace(job.scene, cell=cell)) as sim:
        sim.rows = []
        sim.start(False, None, None)
        outcome, _ = rehearse(job, sim, seed=seed, on_command=note)
        done, rows = bool(touches and sim.outcome().success), np.array(sim.rows)
    forces = np.column_stack(
        [np.convolve(column, np.ones(_MEAN_OF) / _MEAN_OF, "same") for column in rows[:, 3:].T]
    )
    steps = np.interp(np.arange(len(rows)), *np.transpose(told))
    _RUNS.append(run := Run(outcome.code, outcome.message, done, {}))
    return Case(run, outcome.duration, rows[:, :3], forces, steps)


def _off(job: Job, name: str, shift: Array, turn: Array | None = None) -> Body:
    body = job.scene.cell.bodies[name]
    change = np.append(shift, np.zeros(3) if turn is None else turn)
    return replace(body, pose=pose.moved(body.pose, change))


def _aside(random: np.random.Generator, most: float) -> Array:
    """Evenly over a level disc."""
    angle = random.uniform(0, 2 * np.pi)
    return most * np.sqrt(random.uniform()) * np.array([np.cos(angle), np.sin(angle), 0])


def wipe(options: list[str], seed: int) -> dict[str, float]:
    job, random = _job("wipe", *options), np.random.default_rng(seed)
    height = np.array([0, 0, random.uniform(-0.01, 0.01)])
    board = _off(job, "board", height, _aside(random, np.radians(3)))
    case = run_case(job, {"board": board}, seed)
    pressing = case.forces @ rotate(board.pose[3:], np.array([0, 0, -1.0]))
    shown = example_primitives("wipe")
    allowed = 1.2 * sum(each.duration for each in shown)
    first, last = shown[1].start[1] + _SLIDING, shown[1].goal[1] - _SLIDING
    within = (case.positions[:, 1] > first) & (case.positions[:, 1] < last)
    stroke = pressing[sliding := within & (case.steps == 1)]
    if not len(stroke):
        return {"succeeded": case.run.succeeded, "peak on meeting, over 10 N": pressing.max() - 10}
    return {
        "succeeded": case.run.succeeded,
        "mean's error, N": abs(stroke.mean() - 10),
        "RMS error, N": np.sqrt(np.mean((stroke - 10) ** 2)),
        "out of contact, %": 100 * np.mean(stroke < 0.5),
        "over 1.2 x shown, s": case.duration - allowed,
        "peak on meeting, over 10 N": pressing[: sliding.argmax()].max() - 10,
        "peak over 10 N": pressing.max() - 10,
    }


def wipe_without_sensor(options: list[str], seed: int) -> dict[str, float]:
    return wipe([*options, "--no-force-sensor"], seed)


def button(options: list[str], seed: int) -> dict[str, float]:
    job, random = _job("button", *options), np.random.default_rng(seed)
    height = np.array([0, 0, random.uniform(-0.01, 0.01)])
    case = run_case(job, {"button": _off(job, "button", height)}, seed)
    return {"succeeded": case.run.succeeded, "peak over 8 N": norm(case.forces).max() - 8}


def peg(options: list[str], seed: int) -> dict[str, float]:
    job, random = _job("peg", *options), np.random.default_rng(seed)
    case = run_case(job, {"socket": _off(job, "socket", _aside(random, 0.003))}, seed)
    return {
        "succeeded": case.run.succeeded,
        "whole task, s": case.duration,
        "peak, N": norm(case.forces).max(),
    }


def missing(options: list[str], seed: int) -> dict[str, float]:
    """In turn no board, no button, no socket, and a socket without a hole; half without sensor."""
    task, name = (("wipe", "board"), ("button", "button"), *[("peg", "socket")] * 2)[seed % 4]
    job = _job(task, *options, *["--no-force-sensor"] * (seed // 4 % 2))
    random, changes = np.random.default_rng(seed), {name: None, "stand": None}
    job = replace(job, task=replace(job.task, time_scale=random.uniform(0.8, 1.3)))
    if seed % 4 == 3:
        socket = _off(
            job, name, _aside(random, 0.003) + np.array([0, 0, random.uniform(-3e-3, 3e-3)])
        )
        changes = {name: replace(socket, shapes=(Shape("box", (0.04, 0.04, 0.04)),), vessel=None)}
    case = run_case(job, changes, seed)
    return {"SUCCESS": case.run.code == Code.SUCCESS, "peak, N": norm(case.forces).max()}


ROWS: dict[str, Callable[[list[str], int], dict[str, float]]] = {
    each.__name__: each for each in (wipe, wipe_without_sensor, button, peg, missing)
}


def _summary(cases: list[dict[str, float]]) -> Iterator[str]:
    for key in dict.fromkeys(key for case in cases for key in case):
        values = [case[key] for case in cases if key in case]
        if isinstance(values[0], bool):
            yield f"{key} {sum(values)}"
        else:
            yield f"{key}: median {statistics.median(values):.2f}, most {max(values):.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=", ".join(ROWS))
    parser.add_argument("--seeds", nargs=2, type=int, default=SEEDS, metavar=("FIRST", "END"))
    parser.add_argument("--arm", choices=ARMS)
    parser.add_argument("--each", action="store_true", help="print a line for each case")
    args = parser.parse_args()
    cases: dict[tuple[str, str], list[dict[str, float]]] = {
        (row, arm): []
        for row in args.rows or ROWS
        for arm in ([args.arm] if args.arm else ["soft"] if "sensor" in row else ARMS)
    }
    for seed in range(*args.seeds):
        for (row, arm), found in cases.items():
            found.append(ROWS[row](ARMS[arm], seed))
            if args.each:
                print(
                    json.dumps([row, arm, seed, found[-1], _RUNS[-1].done, str(_RUNS[-1])]),
                    flush=True,
                )
    for (row, arm), found in cases.items():
        print(f"{row}, {arm} arm, {len(found)} cases: {'; '.join(_summary(found))}")
    print_disagreements("work by touch", _RUNS)


if __name__ == "__main__":
    main()
