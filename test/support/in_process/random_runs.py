"""Which kind of run a seed stands for, in the tests and in the benchmark alike."""

from scenario import Scenario
from touching_scenario import TouchingScenario


def random_run(seed):
    """Counts of what happened. Raises AssertionError if the promise is broken."""
    return (TouchingScenario if seed % 8 == 7 else Scenario)(seed).play()
