"""The tick, learning and plain planning, beside the last release's. It needs the git history."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from .measuring import alternate, verdict

RELEASE = "6be07bf"
ROOT = Path(__file__).parents[1]
BLOCKS = 21


def start(code: Path | str) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, ROOT / "benchmarks/probes/costs.py"],
        env=os.environ | {"PYTHONPATH": str(code), "OPENBLAS_NUM_THREADS": "1"},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def ask(probe: subprocess.Popen[str]) -> list[float]:
    print(file=probe.stdin, flush=True)
    return [float(word) for word in probe.stdout.readline().split()]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "pose_dmp_ros"], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        with start(ROOT) as ours, start(folder) as released:
            costs = alternate(BLOCKS, lambda: ask(ours), lambda: ask(released))
    for what, now, then in zip(("a tick", "learning", "planning"), *costs, strict=True):
        verdict(f"{what}, {1e3 * now:.3g} ms against {1e3 * then:.3g} ms; ratio", now / then, 1.1)


if __name__ == "__main__":
    main()
