from collections import Counter

from random_runs import random_run


def test_random_runs_keep_the_promise_and_end_with_a_reason():
    counts = sum((random_run(seed) for seed in range(80)), Counter())
    reached = ("SUCCESS", "CANCELED", "PREEMPTED", "NO_POSE", "TRACKING_ERROR", "ARM_HELD")
    for outcome in (
        *reached,
        "refused",
        "goals moved",
        "moves refused",
        "objects moved",
        "holds",
        "retimed",
    ):
        assert counts[outcome], f"no run had {outcome}"
