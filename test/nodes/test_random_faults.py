from collections import Counter
from contextlib import closing

import pytest
from rig import FAULTY

Stage = pytest.importorskip("process_runs").Stage


@pytest.mark.parametrize("compensated", [False, True])
def test_random_faults_move_nothing_wrongly(bare_rig, compensated):
    with closing(Stage(bare_rig, compensated=compensated)) as stage:
        counts = sum((stage.play(seed + 10 * compensated) for seed in range(3)), Counter())
    assert counts["samples"] > 1000


def test_a_broken_guard_is_noticed(bare_rig):
    stage = Stage(bare_rig, FAULTY / "leaseless_merger.py")
    events = [("send", (["a", "b", "c"], {})), ("await_motion", ()), ("freeze", ("merger", 3.0))]
    with closing(stage), pytest.raises(AssertionError, match="after the result|over the limits"):
        stage.play(0, events)


def test_a_goal_starts_on_an_arm_that_was_guided_away_from_its_trim(bare_rig):
    goal, wait = ("send", (["a"], {"start_mode": 2})), ("await_results", ())
    with closing(Stage(bare_rig, compensated=True)) as stage:
        assert stage.play(0, [goal, wait, ("guide", ()), wait, goal])["SUCCESS"] == 2
