"""A command that was right when it was given, and no longer is, moves nothing."""

import math
import signal
import time

from rig import PATIENT, Goal, Result, until
from synthetic import HOME, gap, shifted
from unique_identifier_msgs.msg import UUID


def test_a_start_is_decided_when_the_controller_appears(rig):
    assert rig.run("a").error_code == Result.SUCCESS
    rig.arm.listen(None)
    try:
        time.sleep(0.2)
        guided = shifted(HOME, (0.1, -0.5, 0), (0, 0, 0.2))
        rig.place(guided)
        first = rig.send("a", start_mode=Goal.START_APPROACH)
        time.sleep(1.0)
        second = rig.send("a", start_mode=Goal.START_APPROACH)
        assert first.result().error_code in (Result.NO_CONTROLLER, Result.PREEMPTED)
    finally:
        rig.arm.listen()
    until(lambda: rig.arm.rows)
    second.handle.cancel_goal_async()
    assert second.result().error_code == Result.CANCELED
    assert gap(rig.arm.stream[0], guided)[0] < 1e-6


def test_an_arm_that_is_guided_off_while_a_goal_waits_is_too_far(rig):
    rig.arm.listen(None)
    try:
        time.sleep(0.2)
        sent = rig.send("a")
        time.sleep(0.3)
        rig.place(shifted(HOME, (0, -0.5, 0)))
    finally:
        rig.arm.listen()
    assert sent.result().error_code == Result.TOO_FAR_FROM_START and not rig.arm.rows


def test_a_goal_that_is_canceled_while_it_waits_never_starts(rig):
    rig.arm.listen(None)
    try:
        time.sleep(0.2)
        sent = rig.send("a")
        time.sleep(0.3)
        sent.handle.cancel_goal_async()
        time.sleep(0.2)
    finally:
        rig.arm.listen()
    assert sent.result().error_code == Result.CANCELED and not rig.arm.rows


def test_a_merger_that_thaws_after_the_result_moves_nothing(rig):
    sent = rig.send_and_await_motion(["long"], 0.08)
    with rig.frozen("merger"):
        assert sent.result().error_code == Result.NODE_LOST
        last = rig.arm.stream[-1]
    time.sleep(1.0)
    assert math.dist(rig.arm.stream[-1, :3], last[:3]) <= 0.001
    assert not any(rig.arm.twist_rows[-1][2])
    assert rig.run("a", start_mode=Goal.START_ADAPT).error_code == Result.SUCCESS


def test_a_start_that_waited_in_a_frozen_merger_is_dropped(bare_rig, library):
    rig = bare_rig
    rig.add_arm()
    rig.start_all(library, scripts={"merger": "freezing_merger.py"}, **PATIENT)
    assert rig.run(["long"]).error_code == Result.NODE_LOST
    rig.processes["merger"].send_signal(signal.SIGCONT)
    time.sleep(1.0)
    assert not rig.arm.rows


def test_a_goal_that_was_near_when_checked_is_refused_once_the_arm_is_far(rig):
    alive = rig.node.create_publisher(UUID, "execute_sequence/keep_alive", 1)
    first = rig.send_and_await_motion(["long"], 0.005)
    late = rig.send("a", await_keep_alive=True)
    until(lambda: rig.arm.travelled() > 0.2)
    until(lambda: alive.publish(late.handle.goal_id) or late.outcome.done())
    assert late.result().error_code == Result.TOO_FAR_FROM_START
    assert first.result().error_code == Result.SUCCESS
