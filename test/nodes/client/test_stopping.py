"""How far the arm goes once it should stop."""

import math
import signal
import time

import pytest
from rig import FAULTY, PATIENT, Result, Rig, until
from synthetic import HOME, assert_within_limits


@pytest.fixture(scope="module")
def brisk_rig(tmp_path_factory, brisk_library):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.add_arm()
        yield rig.start_all(brisk_library, **PATIENT, **{"tracking.wait_timeout": 0.5})


@pytest.fixture
def rig(brisk_rig):
    time.sleep(0.05)
    brisk_rig.place(HOME)
    return brisk_rig


def way_after(rig, act):
    """How far the setpoint goes after `act`, which is called at the top speed."""
    until(lambda: rig.arm.travelled() > 0.27, 60)
    here = rig.arm.rows[-1][2][1]
    act()
    until(
        lambda: not any(rig.arm.twist_rows[-1][2]) and time.monotonic() > rig.arm.rows[-1][1] + 0.2
    )
    assert_within_limits(rig.arm.stream)
    assert abs(rig.arm.stream[:, [0, 2]] - HOME[[0, 2]]).max() < 1e-6
    return rig.arm.stream[:, 1].max() - here


def test_a_cancel_brakes_by_what_lies_just_ahead(rig):
    sent = rig.send(["reach", "dip"])
    assert way_after(rig, sent.handle.cancel_goal_async) <= 0.08
    assert sent.result().error_code == Result.CANCELED


def test_the_setpoint_does_not_run_far_past_a_blocked_arm(rig):
    sent = rig.send(["reach", "dip"])
    assert way_after(rig, lambda: setattr(rig.arm, "held", True)) <= 0.08
    assert sent.result().error_code in (Result.TRACKING_ERROR, Result.ARM_HELD)
    assert math.dist(rig.arm.stream[-1, :3], rig.arm.pose[:3]) < 0.01


@pytest.mark.parametrize(
    ("way", "name"),
    [
        ("main", "SIGINT"),
        ("main", "SIGTERM"),
        ("main", "SIGHUP"),
        ("thread", "SIGINT"),
        ("thread", "SIGTERM"),
        ("no handlers", "SIGTERM"),
    ],
)
def test_a_signal_to_the_planner_stops_the_arm(rig, way, name):
    planner = rig.start("planner", script=FAULTY / "planner.py", way=way)
    assert way_after(rig, lambda: planner.send_signal(getattr(signal, name))) <= 0.06
    assert planner.wait(10) != 0


def test_the_arm_brakes_for_a_killed_planner_that_asked_for_it(rig):
    planner = rig.start("planner", script=FAULTY / "planner.py", way="watched")
    assert way_after(rig, planner.kill) <= 0.3 * 0.25 + 0.06
    assert "the planner fell silent" in rig.log("sequencer")


def test_the_goal_of_a_killed_planner_otherwise_runs_on(rig):
    planner = rig.start("planner", script=FAULTY / "planner.py", way="main")
    way_after(rig, planner.kill)
    assert rig.arm.travelled() == pytest.approx(0.6, abs=1e-4)
