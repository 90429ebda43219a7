"""`pose-dmp status`: what the running nodes lack for a run."""

import json
from argparse import Namespace

from ..output.columns import aligned
from . import connected


def run(args: Namespace) -> int:
    with connected(args) as connection:
        from ...nodes.commands.findings import PROBLEM
        from ...nodes.commands.status import examine

        findings = examine(connection)
    problems = [each.subject for each in findings if each.state == PROBLEM]
    message = f"not ready: see {', '.join(problems)}" if problems else "ready to run"
    if args.json:
        checks = [each._asdict() for each in findings]
        print(json.dumps({"success": not problems, "message": message, "checks": checks}, indent=2))
    else:
        rows = []
        for each in findings:
            rows.append([each.state, each.subject, each.found])
            rows += [["", "", f"-> {each.advice}"]] * bool(each.advice)
        print(f"{aligned(rows, (0, 1, 2))}\n{message}")
    return 1 if problems else 0
