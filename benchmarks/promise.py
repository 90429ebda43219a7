"""10,000 random runs of the motion and guard code, with every sample checked."""

from collections import Counter
from multiprocessing import Pool

from random_runs import random_run

from .measuring import verdict

RUNS = 10_000


def checked_run(seed: int) -> Counter[str]:
    try:
        return random_run(seed)
    except AssertionError as error:
        print(f"seed {seed}: {error}", flush=True)
        return Counter(broken=1)


def main() -> None:
    with Pool() as pool:
        counts = sum(pool.imap_unordered(checked_run, range(RUNS), 50), Counter())
    for name, count in counts.most_common():
        print(f"{count:10,}  {name}")
    verdict(f"runs of {RUNS:,} that broke the promise", counts["broken"], 0)


if __name__ == "__main__":
    main()
