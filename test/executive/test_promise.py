import math
from collections import Counter
from dataclasses import replace

import pytest
from random_runs import random_run
from scenario import Scenario
from touching_scenario import TouchingScenario

from pose_dmp_ros.executive.merger_link import MergerLink


@pytest.fixture(autouse=True)
def no_help_from_the_envelope(monkeypatch):
    """It would cover for the guards before it. With good plans, it has nothing to object to."""

    def objection(*arguments):
        raise AssertionError(f"a setpoint is over the envelope: {arguments[1:]}")

    monkeypatch.setattr("pose_dmp_ros.streaming.guards.envelope.Envelope.objection", objection)
    monkeypatch.setattr(
        "pose_dmp_ros.streaming.guards.joint_envelope.JointEnvelope._fault", objection
    )


def test_the_trim_does_not_lean_on_a_table_while_the_motion_waits_after_a_press():
    scenario = TouchingScenario(11511)
    scenario.play()
    assert scenario.run_settings.trim.gain and 2.5 < max(scenario.pressed.values()) < 7


def test_random_runs_keep_the_promise_and_end_with_a_reason():
    counts = sum((random_run(seed) for seed in range(80)), Counter())
    reached = ("SUCCESS", "CANCELED", "PREEMPTED", "NO_POSE", "TRACKING_ERROR", "ARM_HELD")
    happened = ("LIMIT_EXCEEDED", "moves", "moves refused", "objects moved", "grips", "retimed")
    by_joints = ("joint_position", "joint_trajectory", "protective stops")
    by_touch = ("pressed", "NO_CONTACT", "sensor failed")
    for outcome in (
        *reached,
        *happened,
        *by_touch,
        *by_joints,
        "voided",
        "merger restarted",
        "sequencer restarted",
    ):
        assert counts[outcome], f"no run had {outcome}"


@pytest.mark.parametrize(
    ("guard", "broken", "words"),
    [
        ("streaming.playback.headroom.Headroom.at", lambda *_: (20.0, 1000.0), "is over"),
        ("streaming.guards.limiter._share_within", lambda *_: 1.0, "is over"),
        ("streaming.playback.playback.hold_time", lambda *_: math.inf, "passed a hold"),
        ("executive.context.Context.void_others", lambda *_: None, "after another's fault"),
    ],
)
def test_the_random_runs_notice_a_broken_guard(monkeypatch, guard, broken, words):
    monkeypatch.setattr(f"pose_dmp_ros.{guard}", broken)
    with pytest.raises(AssertionError, match=words):
        for seed in range(200):
            random_run(seed)


def test_the_random_runs_notice_a_speed_that_is_forgotten(monkeypatch):
    def note(link, reply, note=MergerLink.note):
        note(link, replace(reply, speed=None))

    monkeypatch.setattr(MergerLink, "note", note)
    with pytest.raises(AssertionError, match="speed was forgotten"):
        for scenario in map(Scenario, range(30)):
            scenario.events, scenario.scale = ["restart"], 0.5
            scenario.merger.set_speed(0.5)
            scenario.play()
