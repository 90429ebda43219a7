import numpy as np

from pose_dmp_ros.executive.goals.watchdog import PlannerWatchdog


def heard_at(times):
    planner = PlannerWatchdog(now=0.0)
    for time in times:
        planner.hear(time)
    return planner


def test_one_keep_alive_starts_a_new_goal():
    assert not heard_at([]).is_there(0.02)
    assert heard_at([0.01]).is_there(0.02)


def test_an_old_goal_needs_keep_alives_that_go_on():
    assert heard_at(np.arange(0, 10, 0.03)).is_there(10.0)
    assert not heard_at(np.arange(0, 9, 0.03)).is_there(10.0)
    assert not heard_at([0.01, *np.linspace(9.9, 9.92, 300), 9.99]).is_there(10.0)


def test_silence_counts_only_while_the_sequencer_is_awake():
    planner = PlannerWatchdog(now=0.0)
    planner.timeout = 0.5
    assert planner.fault(3.0) is None
    faults = [planner.fault(time) for time in np.arange(3.0, 3.6, 0.01)]
    assert not any(faults[:49]) and "fell silent" in str(faults[-1])
