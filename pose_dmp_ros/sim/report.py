"""Print the outcome of a simulated run."""

import json
from typing import Any


def print_report(report: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(report))
        return
    formats = {
        "success": lambda value: "yes" if value else "NO",
        "duration": lambda value: f"{value:.2f} s",
        "max_tracking_error": lambda value: f"{1000 * value:.1f} mm",
    }
    for key in sorted(report, key=lambda key: key != "success"):
        print(f"{key.replace('_', ' '):<20}{formats.get(key, str)(report[key])}")
