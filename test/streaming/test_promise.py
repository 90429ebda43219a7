import math
from collections import Counter

import pytest
from random_runs import random_run


@pytest.fixture(autouse=True)
def no_help_from_the_envelope(monkeypatch):
    """It would cover for the guards before it. With good plans, it has nothing to object to."""

    def objection(*arguments):
        raise AssertionError(f"a setpoint is over the envelope: {arguments[1:]}")

    monkeypatch.setattr("pose_dmp_ros.streaming.guards.envelope.Envelope.objection", objection)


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


def test_a_goal_move_that_shortens_the_pieces_of_the_path_adds_no_jerk():
    assert random_run(2791)["goals moved"]


def test_a_led_run_ends_only_after_the_last_small_turn():
    assert random_run(10919)["SUCCESS"]


@pytest.mark.parametrize(
    ("guard", "broken"),
    [
        (
            "playback.headroom.Headroom.at",
            lambda *_: (20.0, 1000.0),
        ),  # braking that ignores the path
        ("guards.limiter._share_within", lambda *_: 1.0),  # leads that ignore the jerk limit
        ("playback.playback.hold_time", lambda *_: math.inf),  # holds that are passed
    ],
)
def test_the_random_runs_notice_a_broken_guard(monkeypatch, guard, broken):
    monkeypatch.setattr(f"pose_dmp_ros.streaming.{guard}", broken)
    with pytest.raises(AssertionError, match=r"is over|passed a hold"):
        for seed in range(60):
            random_run(seed)
