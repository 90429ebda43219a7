"""The comparison as one HTML page that needs no other file and runs no script."""

import base64
import io
import math
from html import escape

from matplotlib.figure import Figure

from ...geometry import pose
from ...learning.primitive import Primitive
from ...planning.plan import Event
from ...tasks.step import Step
from ...tasks.task import Task
from ..comparison import COLUMNS, Run
from .report_plots import binding_figure, objects_figure, overview_figure, strategy_figure

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff;
       max-width: 70rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.5rem }
img { width: 100%; height: auto }
a { color: #005a8d }
.scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .35rem .6rem; text-align: right; border-bottom: 1px solid #ddd }
thead th { text-align: center }
thead tr + tr th { text-align: right; font-weight: normal; color: #555 }
tr > th[scope=row], td.refused { text-align: left }
td.refused { color: #a11 }
.note { color: #555; font-size: .9rem }
"""


def report(task: Task, runs: list[Run], refusals: dict[str, str], settings: str) -> str:
    events = {event.step: event for event in runs[0].plan.events}
    primitives = [step.shown for step in task.steps if step.shown]
    steps = "".join(_item(step, events.get(index)) for index, step in enumerate(task.steps))
    details = "".join(
        f'<h2 id="{run.strategy}">{run.strategy}</h2>\n'
        + _image(strategy_figure(run), f"Pose, twist, goal function and error of {run.strategy}")
        for run in runs
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>Merging strategies: {escape(", ".join(p.name for p in primitives))}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>Merging strategies compared</h1>
<ol>{steps}</ol>
<p>{escape(settings)}</p>
<div class="scroll">{_table(runs, refusals)}</div>
<p class="note">Each figure is the largest along the motion. The via error is how far a step
misses its goal. The deviation is the distance to the nearest point of the primitives' own path.</p>
{_limits(runs)}{_objects(primitives, runs[0])}<h2>Path and speed</h2>
{_image(overview_figure(runs), "The 3-D path and the speeds of every strategy")}
<p class="note">Dots mark where each step ends. In the plots below, dotted lines mark those
junctions, the goal function is the pose that the DMP's spring pulls towards, and the error is the
deviation.</p>
{details}</body>
</html>
"""


def _item(step: Step, event: Event | None) -> str:
    facts = [f"<b>{escape(step.name)}</b>"]
    if shown := step.shown:
        facts += [f"{shown.duration:.2f} s", shown.source and f"from {escape(shown.source)}"]
    return f"<li>{', '.join(filter(None, facts))}{_action(event)}</li>"


def _action(event: Event | None) -> str:
    if event is None:
        return ""
    if event.switch:
        return f"; then the gripper {'closes' if event.closes else 'opens'}"
    return f"; then the gripper goes to {1000 * event.value:.1f} mm"


def _limits(runs: list[Run]) -> str:
    if not any(run.bindings for run in runs):
        return ""
    items = "".join(
        f"<li><b>{run.strategy}</b>, {run.figures['duration']:.2f} s: "
        f"{run.at_limits() or 'at no limit'}</li>"
        for run in runs
    )
    picture = _image(binding_figure(runs), "When each strategy runs at which limit")
    return f"<h2>Which limit binds where</h2>\n{picture}<ul>{items}</ul>\n"


def _objects(primitives: list[Primitive], run: Run) -> str:
    if not (run.plan.objects or run.plan.world.has_bodies):
        return ""
    items = ""
    for name, shown, now, *_ in run.plan.objects:
        metres, radians = pose.distance(shown.tolist(), now.tolist())
        change = f"moved by {1000 * metres:.0f} mm and turned by {math.degrees(radians):.1f}&deg;"
        where = ", ".join(f"{value:.3f}" for value in shown[:3])
        items += (
            f"<li><b>{escape(name)}</b>, shown at {where} m: "
            f"{change if max(metres, radians) > 1e-6 else 'not moved'}</li>"
        )
    what = "Objects" if run.plan.objects else "Bodies"
    caption = f"The {what.lower()} and the path, as shown and now"
    picture = _image(objects_figure(primitives, run), caption)
    return f"<h2>{what}</h2>\n{picture}<ul>{items}</ul>\n"


def _table(runs: list[Run], refusals: dict[str, str]) -> str:
    # A column without a heading is the angular twin of the one before.
    twins = [not heading for heading, *_ in COLUMNS[1:]] + [False]
    headings = "".join(
        f'<th colspan="{1 + twin}">{heading.replace("accel.", "acceleration")}</th>'
        for (heading, *_), twin in zip(COLUMNS, twins, strict=True)
        if heading
    )
    units = "".join(
        f"<th>{unit.replace('^2', '&sup2;').replace('^3', '&sup3;')}</th>"
        for _, unit, *_ in COLUMNS
    )
    rows = [
        f'<tr><th scope="row"><a href="#{run.strategy}">{run.strategy}</a></th>'
        + "".join(f"<td>{cell}</td>" for cell in run.cells())
        + "</tr>"
        for run in runs
    ] + [
        f'<tr><th scope="row">{strategy}</th>'
        f'<td class="refused" colspan="{len(COLUMNS)}">Refused: {escape(cause)}</td></tr>'
        for strategy, cause in refusals.items()
    ]
    head = f"<thead><tr><td></td>{headings}</tr><tr><td></td>{units}</tr></thead>"
    return "\n".join(["<table>", head, "<tbody>", *rows, "</tbody></table>"])


def _image(figure: Figure, description: str) -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=120, metadata={"Software": None})
    data = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{data}">\n'
