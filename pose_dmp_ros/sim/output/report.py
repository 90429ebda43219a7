"""Print the outcome of a simulated run."""

import json
from math import isnan
from typing import Any

from ...errors import PoseDmpError
from ...faults import Fault
from ...geometry.pose import Floats, distance

_MOST_LISTED = 12


def failure(fault: Fault, tool: Floats, goal: Floats) -> dict[str, Any]:
    """What a run that ended with a fault adds to its report."""
    metres, radians = distance(tool, goal)
    return {
        "success": False,
        "error": f"{fault.code.name}: {fault}",
        "distance_from_goal": metres,
        "angle_from_goal": radians,
    }


def force_report(forces: Floats) -> dict[str, float]:
    """Of those that a goal's result has."""
    named = zip(("mean_force", "peak_force"), forces, strict=False)
    return {name: round(force, 2) for name, force in named if not isnan(force)}


def conclude(report: dict[str, Any], as_json: bool) -> int:
    """Print the report, and give the exit code. A run's fault is raised as well."""
    print_report(report, as_json)
    if "error" in report:
        raise PoseDmpError(
            f"the tool ended {1000 * report['distance_from_goal']:.1f} mm and "
            f"{report['angle_from_goal']:.3f} rad from the goal, with {report['error']}"
        )
    return 0 if report["success"] else 1


def print_report(report: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(report), flush=True)
        return
    formats = {
        "duration": lambda value: f"{value:.2f} s",
        **dict.fromkeys(("mean_force", "peak_force"), lambda value: f"{value:.1f} N"),
        "max_tracking_error": _millimetres,
        "distance_from_goal": _millimetres,
        "angle_from_goal": lambda value: f"{value:.3f} rad",
    }
    lines = {
        key.replace("_", " "): formats.get(key, _plain)(report[key])
        for key in sorted(report, key=lambda key: key != "success")
        if key != "bodies"
    }
    bodies = report.get("bodies", {})
    if len(bodies) > _MOST_LISTED:
        lines["loose bodies"] = f"{len(bodies)}; --json gives their poses"
    else:
        for name, pose in bodies.items():
            lines[f"{name} ended at"] = " ".join(f"{round(x, 4) + 0:.4f}" for x in pose[:3])
    for label, value in lines.items():
        print(f"{label:<19} {value}", flush=True)


def _plain(value: object) -> str:
    return ("yes" if value else "NO") if isinstance(value, bool) else str(value)


def _millimetres(metres: float) -> str:
    return f"{1000 * metres:.1f} mm"
