"""The watch on the measured joints: on joints that are a formula, and on the simulated Panda."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formula_arm import Drive
from synthetic import HOME

from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.streaming.guards.measured_joints import MeasuredJoints
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.world.robot.joint_limits import JointLimit, Slowdown

ELBOW = JointLimit("elbow", "rad", 1.0, -2.0, 2.0, 2.0)


class Geared(Drive):
    """Its one joint turns by `gear` rad for each metre that the arm goes along x."""

    clock_rate = 1

    def __init__(self, reach, gear, first=0.0, limit=ELBOW, every=1, with_speed=True):
        super().__init__(settings=RunSettings(0.002))
        self.streamer.joints = MeasuredJoints()
        self.gear, self.first, self.every, self.with_speed = gear, first, every, with_speed
        self.angles, self.extra, self.joints_silent = [first], 0.0, False
        self.start(replace(program_of(self.plan(reach)), joint_limits=(limit,)))

    def go(self, seconds=60.0):
        for _ in range(round(seconds / self.dt)):
            if self.run.ended:
                break
            self.first += self.extra * self.dt
            self.angles.append(self.first + self.gear * (self.arm.pose[0] - HOME[0]))
            if len(self.angles) % self.every == 0 and not self.joints_silent:
                speeds = [(self.angles[-1] - self.angles[-2]) / self.dt] * self.with_speed
                angle, stamp = (
                    math.remainder(self.angles[-1], math.tau),
                    self.clock_rate * self.run.elapsed,
                )
                self.streamer.joints.receive(["elbow"], [angle], speeds, stamp)
                self.streamer.joints.receive(["finger"], [0.04], [], stamp)
            super().go(self.dt)
        return self

    @property
    def top_speed(self):
        return np.abs(np.diff(self.angles)).max() / self.dt


@pytest.mark.parametrize("clock_rate", [1, 0])  # some publishers repeat one stamp
def test_a_joint_with_room_to_spare_changes_nothing(reach, clock_rate):
    watched, plain = Geared(reach, gear=2), Drive(settings=RunSettings(0.002))
    watched.clock_rate = clock_rate
    plain.start(plain.plan(reach))
    assert watched.go().code == "SUCCESS"
    assert watched.setpoints == plain.go().setpoints


@pytest.mark.parametrize("source", [{}, {"every": 16}, {"with_speed": False}])
def test_the_motion_slows_for_a_joint_that_would_be_too_fast(reach, source):
    drive = Geared(reach, gear=14, first=-1.5, **source).go()  # it would reach 3.5 rad/s
    assert drive.code == "SUCCESS" and 1 < drive.top_speed < 2
    drive.assert_within_limits()


def test_an_endless_joint_that_wraps_round_is_not_taken_for_a_fast_one(reach):
    endless = replace(ELBOW, lower=-math.inf, upper=math.inf)
    assert Geared(reach, 2, 3.0, endless, with_speed=False).go().code == "SUCCESS"


@pytest.mark.parametrize("source", [{}, {"every": 16}])
@pytest.mark.parametrize("side", [1, -1])
def test_the_motion_brakes_before_a_stop(reach, side, source):
    drive = Geared(reach, gear=6 * side, first=1.3 * side, **source).go()
    assert drive.code == "UNREACHABLE" and "elbow" in str(drive.run.fault)
    assert 1.99 < np.abs(drive.angles).max() < 2
    drive.assert_within_limits()


@pytest.mark.parametrize(("gear", "code"), [(-3, "SUCCESS"), (3, "UNREACHABLE")])
def test_a_joint_that_starts_on_its_stop_may_only_leave_it(reach, gear, code):
    drive = Geared(reach, gear, first=2.0).go()
    assert drive.code == code and max(drive.angles) < 2.005


def test_the_lower_speeds_near_a_stop_are_kept(reach):
    slowing = replace(ELBOW, slowdown=Slowdown(-2.0, 2.0, 1.0, 0.2))
    drive = Geared(reach, gear=5, first=0.9, limit=slowing).go()
    allowed = np.sqrt(2 * (2 - np.array(drive.angles[1:]))) - 0.2
    assert drive.code == "SUCCESS" and (np.diff(drive.angles) / drive.dt < allowed).all()


@pytest.mark.parametrize("when", [0.5, 1.55])
def test_no_goal_succeeds_after_a_joint_was_too_fast(reach, when):
    drive = Geared(reach, gear=1).go(when - 0.1)
    drive.extra = 0.5  # as an elbow that swings, even once the target has arrived
    drive.go(0.4).extra = 2.1
    drive.go(0.01).extra = 0.0
    assert drive.go().code == "LIMIT_EXCEEDED" and "elbow moved at" in str(drive.run.fault)


@pytest.mark.parametrize(("silence", "code"), [(0.9, "SUCCESS"), (1.1, "NO_POSE")])
def test_silent_joints_pause_the_motion_and_then_end_it(reach, silence, code):
    drive = Geared(reach, gear=2).go(0.2)
    drive.joints_silent = True
    assert drive.go(silence).run.speed_scale == 0
    drive.joints_silent = False
    assert drive.go().code == code


@pytest.mark.parametrize("seed", [860, 738])  # a joint too fast, and one on its stop
def test_the_simulated_panda_gets_through_what_the_check_alone_misjudges(seed):
    pytest.importorskip("pinocchio")
    pytest.importorskip("mujoco")
    from example_arms import example_arm

    from benchmarks.joint_watch import watched
    from benchmarks.reach import failures_in_simulation, random_case

    case = random_case(seed)
    motion = case.merged(arm=example_arm("panda"), start_joints=case.scene.posture)
    assert watched(motion.plan, case.scene, every=10)[:2] == ("", set())
    assert failures_in_simulation(motion, case.scene) & {"joint speed", "joint stop"}
