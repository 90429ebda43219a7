"""`pose-dmp compare`: every strategy on the user's own primitives."""

import json
from argparse import Namespace

from ..errors import PoseDmpError
from ..files.atomic import write_text
from ..files.progress import working
from ..tasks.task import Task
from .comparison import COLUMNS, Run, compare
from .output.columns import aligned, printable
from .settings import task_from, world_from


def run(args: Namespace) -> int:
    task = task_from(args)
    runs, refusals = compare(task, world_from(args, task))
    if not runs:
        strategy, cause = next(iter(refusals.items()))
        alike = len(set(refusals.values())) == 1
        raise PoseDmpError(cause if alike else f"every strategy is refused; {strategy}: {cause}")
    if args.report:
        from .output.report import report

        with working("drawing the report"):
            write_text(args.report, [report(task, runs, refusals, _settings(args, task))])
    print(_json(runs, refusals) if args.json else _table(runs, refusals))
    return 0


def _settings(args: Namespace, task: Task) -> str:
    parts = [f"Timing {task.timing}", f"time scale {task.time_scale:g}"]
    if args.keep_timing:
        parts.append(f"{', '.join(args.keep_timing)} at the demonstrated pace")
    if args.stop_after:
        parts.append(f"a rest after {', '.join(args.stop_after)}")
    if task.crossing_speed:
        parts.append("crossing speed {:g} m/s and {:g} rad/s".format(*task.crossing_speed))
    if args.config:
        parts.append(f"limits from {args.config}")
    else:
        parts.append("no limits applied" if task.timing == "demonstrated" else "the default limits")
    if args.urdf:
        parts.append(f"within the reach of {args.tip} in {args.urdf}")
    return "; ".join(parts) + "."


def _json(runs: list[Run], refusals: dict[str, str]) -> str:
    results = [{"strategy": run.strategy, **run.figures} for run in runs]
    results += [{"strategy": strategy, "refused": cause} for strategy, cause in refusals.items()]
    return json.dumps(results, indent=2)


def _table(runs: list[Run], refusals: dict[str, str]) -> str:
    rows = [
        ["strategy", *(heading for heading, *_ in COLUMNS)],
        ["", *(unit for _, unit, *_ in COLUMNS)],
        *([run.strategy, *run.cells()] for run in runs),
    ]
    notes = [
        f"{run.strategy} runs at its limits: {run.at_limits()}" for run in runs if run.bindings
    ]
    notes += [printable(f"{strategy} is refused: {cause}") for strategy, cause in refusals.items()]
    return "\n".join([aligned(rows), *notes, "Each figure is the largest along the motion."])
