"""Which kind of run a seed stands for, in the tests and in the benchmark alike."""

from joint_scenario import JointScenario
from scenario import Scenario
from touching_scenario import TouchingScenario

_KINDS = {5: JointScenario, 6: JointScenario, 7: TouchingScenario}


def random_run(seed):
    """Counts of what happened. Raises AssertionError if the promise is broken."""
    return _KINDS.get(seed % 8, Scenario)(seed).play()
