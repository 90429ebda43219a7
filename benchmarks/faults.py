"""100 runs of random faults among the real processes. Or: python -m benchmarks.faults FIRST END"""

import multiprocessing
import sys
import tempfile
from collections import Counter
from contextlib import closing

from process_runs import Stage
from rig import Rig

from .measuring import verdict

RUNS = 100
RUNS_PER_STAGE = 10
STAGES_AT_ONCE = 3  # a run mostly waits


def play(seeds: range) -> Counter[str]:
    counts: Counter[str] = Counter()
    compensated = seeds[0] // RUNS_PER_STAGE % 3 == 2
    with (
        tempfile.TemporaryDirectory() as folder,
        Rig(folder) as rig,
        closing(Stage(rig, compensated=compensated)) as stage,
    ):
        for seed in seeds:
            try:
                counts += stage.play(seed)
            except AssertionError as error:
                print(f"seed {seed}: {error}", flush=True)
                counts["broken"] += 1
    return counts


def main() -> None:
    seeds = range(*map(int, sys.argv[1:] or [RUNS]))
    batches = [seeds[i : i + RUNS_PER_STAGE] for i in range(0, len(seeds), RUNS_PER_STAGE)]
    with multiprocessing.get_context("spawn").Pool(STAGES_AT_ONCE, maxtasksperchild=1) as pool:
        counts = sum(pool.imap_unordered(play, batches), Counter())
    for name, count in counts.most_common():
        print(f"{count:10,}  {name}")
    verdict(f"runs of {len(seeds)} that broke the promise", counts["broken"], 0)


if __name__ == "__main__":
    main()
