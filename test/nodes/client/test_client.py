import queue
import threading
import time

import pytest
from rclpy.task import Future
from rig import PATIENT, until
from synthetic import HOME, gap, shifted

from pose_dmp_ros.nodes import client as api

END_OF_LONG = shifted(HOME, (0, 0.3, 0), (0.3, 0, 0))


@pytest.fixture
def arm(rig):
    with api.SequenceClient(rig.node) as client:
        yield client


def test_plan_then_execute_with_feedback_and_a_goal_moved_on_the_way(rig, arm):
    assert arm.plan(["long"], time_scale=1.2).duration == pytest.approx(3.6, abs=0.05)
    assert not rig.arm.rows
    moved, threads = shifted(END_OF_LONG, (0.03, 0, 0)), []

    def on_feedback(feedback):
        if not threads:
            with pytest.raises(api.GoalMoveError, match="step is 4"):
                arm.move_goal(4, moved)
            arm.move_goal(0, moved)
        threads.append(threading.current_thread())

    arm.execute(["long"], "bridge", on_feedback=on_feedback)
    assert set(threads) == {threading.current_thread()}
    until(lambda: (gap(rig.arm.pose, moved) < 1e-5).all())


def test_it_works_inside_a_callback_of_the_callers_node(rig, arm):
    results, goal = queue.SimpleQueue(), shifted(HOME, (0.05, 0.02, 0))
    rig.node.executor.create_task(lambda: results.put(arm.execute(["a"], goals={0: goal})))
    assert results.get(timeout=30).error_code == 0
    until(lambda: (gap(rig.arm.pose, goal) < 1e-5).all())


def test_a_reply_that_overtakes_its_caller_is_not_lost(arm):
    delays = []

    def delay_after_sending(frame, event, _):
        if event == "call" and frame.f_code is Future.__init__.__code__:
            delays.append(frame)
            time.sleep(0.5)

    threading.setprofile(delay_after_sending)
    try:
        result = arm.plan(["a"])
    finally:
        threading.setprofile(None)
    assert len(delays) >= 2, "the goal and the request for its result"
    assert result.duration == pytest.approx(1.0, abs=0.05)


def test_each_failure_has_its_type(rig, arm):
    with pytest.raises(api.InvalidGoalError, match="'stir'") as info:
        arm.execute(["stir"])
    assert info.value.code == info.value.result.UNKNOWN_PRIMITIVE
    with pytest.raises(api.InvalidGoalError, match="list of IDs"):
        arm.execute("long")
    with pytest.raises(api.LimitExceededError) as info:
        arm.plan(["a"], time_scale=0.2)
    assert arm.plan(["a"], time_scale=info.value.time_scale).error_code == 0
    with pytest.raises(api.TooFarError):
        arm.execute(["c"])
    with pytest.raises(api.ArmError, match="camera"):
        arm.execute(["foreign"])
    with pytest.raises(api.PreemptedError):
        newer = []
        arm.execute(["long"], on_feedback=lambda _: newer or newer.append(rig.send("a")))
    assert newer[0].result().error_code == 0


def test_cancel(rig, arm):
    with pytest.raises(api.CanceledError):
        arm.execute(["long"], on_feedback=lambda f: f.progress > 0.2 and arm.cancel())
    assert 0.01 < rig.arm.travelled() < 0.2
    assert arm.execute(["a"], start_mode=2).error_code == 0  # the cancel is used up


def test_an_exception_in_the_callback_stops_the_arm(rig, arm):
    with pytest.raises(ZeroDivisionError):
        arm.execute(["long"], on_feedback=lambda f: f.progress > 0.2 and 1 / 0)
    until(lambda: not any(rig.arm.twist_rows[-1][2]))
    assert rig.arm.travelled() < 0.2


def test_a_missing_or_killed_sequencer_does_not_hang_the_caller(bare_rig, library):
    rig = bare_rig
    with (
        api.SequenceClient(rig.node, "left", timeout=0.3) as arm,
        pytest.raises(api.UnavailableError, match=f"{rig.namespace}/left/execute_sequence"),
    ):
        arm.execute(["a"])
    rig.add_arm()
    rig.start_all(library, **PATIENT)
    with api.SequenceClient(rig.node) as arm, pytest.raises(api.UnavailableError, match="silent"):
        arm.execute(["long"], on_feedback=lambda _: rig.processes["sequencer"].kill())


def test_two_namespaces_run_side_by_side(rig, arm, bare_rig, library):
    bare_rig.add_arm()
    bare_rig.start_all(library, **PATIENT)
    other = bare_rig.send(["long"])
    arm.execute(["a", "b"])
    assert other.result().error_code == 0
    until(lambda: (gap(bare_rig.arm.pose, END_OF_LONG) < 1e-5).all())
    assert (gap(rig.arm.pose, shifted(HOME, (0.1, 0.1, 0), (0, 0, 0.2))) < 1e-5).all()
