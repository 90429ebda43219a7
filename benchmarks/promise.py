"""Random faulty runs through the executive, with every sample checked: promise [FIRST END]"""

import sys
from collections import Counter
from multiprocessing import Pool

from random_runs import random_run

from .measuring import verdict

RUNS = 20_000


def checked_run(seed: int) -> Counter[str]:
    try:
        return random_run(seed)
    except Exception as error:  # a crash breaks the promise too, and must not end the other runs
        print(f"seed {seed}: {error!r}", flush=True)
        return Counter(broken=1)


def main() -> None:
    seeds = range(*map(int, sys.argv[1:3])) if sys.argv[1:] else range(RUNS)
    with Pool() as pool:
        counts = sum(pool.imap_unordered(checked_run, seeds, 20), Counter())
    for name, count in counts.most_common():
        print(f"{count:10,}  {name}")
    verdict(f"runs of {len(seeds):,} that broke the promise", counts["broken"], 0)


if __name__ == "__main__":
    main()
