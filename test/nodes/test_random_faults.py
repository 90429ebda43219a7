from collections import Counter
from contextlib import closing

import pytest
from process_runs import Stage
from rig import FAULTY


def test_random_faults_move_nothing_wrongly(bare_rig):
    with closing(Stage(bare_rig)) as stage:
        counts = sum((stage.play(seed) for seed in range(5)), Counter())
    assert counts["samples"] > 3000


def test_a_broken_guard_is_noticed(bare_rig):
    stage = Stage(bare_rig, FAULTY / "leaseless_merger.py")
    with closing(stage), pytest.raises(AssertionError, match="after the result|over the limits"):
        stage.play(0, [("await_motion", ()), ("freeze", ("merger", 3.0))])
