"""Nodes, poses and clocks that go missing, freeze or come back."""

import math
import signal
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped
from rig import PATIENT, Goal, Result, until
from synthetic import HOME, assert_within_limits

from pose_dmp_ros.nodes.common.messages.conversions import msg_from_pose


def first_slowed(rig, after):
    """The first setpoint of `long`, from `after` on, that is behind a minimum-jerk move's."""
    phase = np.arange(1, len(rig.arm.rows) + 1) / 3000
    speeds = np.array([row[2][1] for row in rig.arm.twist_rows])[: len(phase)]
    planned = 0.1 * 30 * phase**2 * (1 - phase) ** 2
    return after + np.flatnonzero((speeds < planned[: len(speeds)] - 1e-3)[after:])[0]


def await_rest(rig):
    until(lambda: not any(rig.arm.twist_rows[-1][2]))
    time.sleep(0.05)
    assert_within_limits(rig.arm.stream)


def test_without_an_arm_or_a_controller_nothing_moves(bare_rig, library):
    rig = bare_rig.start_all(library, **PATIENT)
    result = rig.run("a")
    assert result.error_code == Result.NO_POSE and "no measured pose has come" in result.error_msg
    assert rig.run("a", plan_only=True).error_code == Result.SUCCESS

    publisher = rig.node.create_publisher(PoseStamped, "current_pose", 1)
    unstamped = PoseStamped(pose=msg_from_pose(HOME))
    unstamped.header.frame_id = "base_link"
    rig.node.create_timer(0.02, lambda: publisher.publish(unstamped))
    result = rig.run("a")
    assert result.error_code == Result.NO_CONTROLLER
    assert f"subscribed to {rig.namespace}/target_pose" in result.error_msg


def test_a_pose_that_goes_silent_or_turns_nan_brakes_within_100_ms(bare_rig, library):
    arm = bare_rig.add_arm()
    rig = bare_rig.start_all(library, target_queue_depth=1000)
    for change in ({"silent": True}, {"held": True, "pose": [math.nan] * 7}):
        arm.silent = False
        rig.place(HOME)
        sent = rig.send_and_await_motion(["long"], 0.03)
        vars(arm).update(change)
        time.sleep(0.005)
        arm.pose = change.get("pose", arm.pose)
        seen = len(arm.rows)
        assert sent.result().error_code == Result.NO_POSE
        await_rest(rig)
        assert first_slowed(rig, 0) - seen < 100


def test_a_killed_library_spares_the_run_and_a_new_one_serves_the_next(own_rig, library):
    rig = own_rig
    sent = rig.send_and_await_motion("a")
    rig.processes["primitive_library"].kill()
    assert sent.result().error_code == Result.SUCCESS
    result = rig.run("b")
    assert result.error_code == Result.NODE_LOST and "primitive_library" in result.error_msg
    rig.start("primitive_library", library_path=str(library))
    until(lambda: rig.log("primitive_library").count("5 primitives") == 2)
    assert rig.run("b").error_code == Result.SUCCESS


@pytest.mark.parametrize(("node", "name"), [("merger", "SIGHUP"), ("sequencer", "SIGINT")])
def test_a_signal_brakes_ends_the_goal_and_exits_cleanly(own_rig, node, name):
    rig = own_rig
    sent = rig.send_and_await_motion(["long"], 0.05)
    rig.processes[node].send_signal(getattr(signal, name))
    result = sent.result()
    assert (result.error_code, result.error_msg) == (Result.NODE_LOST, f"the {node} was shut down")
    await_rest(rig)
    assert rig.processes[node].wait(10) == 0 and "Traceback" not in rig.log(node)


def test_a_frozen_merger_goes_on_from_where_it_was(own_rig):
    rig, reports = own_rig, []
    rig.node.create_subscription(DiagnosticArray, "/diagnostics", reports.append, 10)
    sent = rig.send_and_await_motion(["long"], 0.05)
    rig.processes["merger"].send_signal(signal.SIGSTOP)
    time.sleep(0.2)
    rig.processes["merger"].send_signal(signal.SIGCONT)
    result = sent.result()
    assert result.error_code == Result.SUCCESS
    await_rest(rig)
    stamps = np.array([row[0] for row in rig.arm.rows]) / 1e9
    assert np.diff(stamps).max() > 0.19 and stamps[-1] - stamps[0] > result.duration + 0.18

    def freezes():
        ours = [s for r in reports for s in r.status if s.name == f"{rig.namespace}/merger"]
        return ours and int({each.key: each.value for each in ours[-1].values}["freezes"])

    assert until(freezes) >= 1


def test_simulation_time_paces_holds_and_aborts_on_a_jump_back(bare_rig, library):
    arm = bare_rig.add_arm()
    rig = bare_rig.start_all(library, use_sim_time=True, **PATIENT)
    result = rig.run("a")
    assert result.error_code == Result.CLOCK_FAULT and "use_sim_time" in result.error_msg

    arm.keep_time(100 * 10**9)
    sent = rig.send_and_await_motion(["long"], 0.01)
    arm.clock_runs = False
    time.sleep(0.3)
    count = len(arm.rows)
    time.sleep(1.2)
    assert len(arm.rows) == count and not sent.outcome.done()
    assert arm.rows[-1][0] == arm.sim_time
    arm.clock_runs = True
    until(lambda: arm.travelled() > 0.03)
    arm.sim_time = 10**9
    result = sent.result()
    assert result.error_code == Result.CLOCK_FAULT and "jumped back" in result.error_msg
    await_rest(rig)

    rig.place(HOME)
    sent = rig.send_and_await_motion(["long"], 0.01)
    arm.clock_runs = False
    sent.handle.cancel_goal_async()
    assert sent.result().error_code == Result.CANCELED
    await_rest(rig)


def test_a_killed_merger_ends_the_goal_and_a_new_one_keeps_the_speed(own_rig):
    rig = own_rig
    sent = rig.send_and_await_motion(["long"], 0.03)
    rig.set_speed(0.5)
    until(lambda: sent.feedback[-1].speed_scale == 0.5)
    rig.processes["merger"].kill()
    result = sent.result()
    assert result.error_code == Result.NODE_LOST and "merger" in result.error_msg

    rig.start("merger", **PATIENT)
    until(lambda: "ready" in rig.log("merger").split("ready", 1)[1])
    sent = rig.send("a", start_mode=Goal.START_ADAPT)
    assert sent.result().error_code == Result.SUCCESS
    assert max(each.speed_scale for each in sent.feedback) == 0.5


def test_the_merger_brakes_when_the_sequencer_is_killed_and_no_worker_stays(own_rig):
    rig = own_rig
    rig.send_and_await_motion(["long"], 0.03)
    workers = psutil.Process(rig.processes["sequencer"].pid).children(recursive=True)
    rig.processes["sequencer"].kill()
    killed = time.time_ns()
    await_rest(rig)
    assert sum(stamp > killed for stamp, _, _ in rig.arm.rows) < 500
    until(lambda: "lost contact with the sequencer" in rig.log("merger"))
    assert len(workers) >= 2
    until(lambda: not any(map(is_at_work, workers)))


def is_at_work(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
