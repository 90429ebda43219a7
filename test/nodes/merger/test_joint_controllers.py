"""Both joint profiles over DDS, against nodes with those controllers' topics and parameters."""

import threading
import time

import numpy as np
import pytest
from example_arms import UR5_READY, example_arm, joint_move, urdf_path
from formula_servo import TrajectoryController, rates_of
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message
from rig import PATIENT, ROOT, Result, until
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64, Float64MultiArray, String
from trajectory_msgs.msg import JointTrajectory

from pose_dmp_ros import Library
from pose_dmp_ros.nodes.common.hosting import Spinner
from pose_dmp_ros.nodes.common.inputs.polling import Inbox, latched
from pose_dmp_ros.nodes.common.messages.conversions import msg_from_time

UR5 = example_arm("ur5")
THERE = UR5_READY + np.array([0.5, 0.1, -0.2, 0.1, 0.2, -0.4])
ORDER = [2, 1, 0, 3, 4, 5]  # alphabetical, as many drivers have it
BOUNDS = np.array(np.broadcast_arrays(UR5.max_speeds, 10.0, 1000.0))


def read_points(message):
    stamp = message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec
    spans = [p.time_from_start.sec + 1e-9 * p.time_from_start.nanosec for p in message.points]
    points = [(p.positions, p.velocities, p.accelerations) for p in message.points]
    return stamp, np.array(spans), np.array(points)


class Driver:
    """Its arm jumps to each command. `taken` has the messages, with when they came."""

    def __init__(self, rig, name, kind, topic):
        self.node = Node(name, namespace=rig.namespace, context=rig.context)
        self.node.declare_parameter("joints", [UR5.joint_names[i] for i in ORDER])
        self._kind, self._topic = kind, f"{name}/{topic}"
        self._inbox = Inbox(self.node, kind, self._topic, QoSProfile(depth=5000))
        self._urdf = self.node.create_publisher(String, "robot_description", latched(1))
        self._urdf.publish(String(data=urdf_path("ur5").read_text()))
        self._states = self.node.create_publisher(JointState, "joint_states", 1)
        topic = "speed_scaling_state_broadcaster/speed_scaling"
        self.slider = self.node.create_publisher(Float64, topic, 1)
        self.joints, self.taken, self._closing = UR5_READY, [], False
        self.clock_ahead = 0.0
        self._began, self._trajectory = time.time(), TrajectoryController(UR5_READY)
        self._spinner, self._thread = Spinner(self.node), threading.Thread(target=self._run)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._closing = True
        self._thread.join()
        self._spinner.close()
        self.node.destroy_node()

    def _run(self):
        while not self._closing:
            while data := self._inbox.take():
                message = deserialize_message(data, self._kind)
                if self._kind is JointTrajectory:
                    assert message.joint_names == list(UR5.joint_names)
                    stamp, spans, points = read_points(message)
                    self._trajectory.take(stamp - self._began + spans, points)
                    self.taken.append((stamp, points))
                else:
                    self.joints = np.array(message.data)[np.argsort(ORDER)]
                    self.taken.append(self.joints)
            if self._kind is JointTrajectory:
                self.joints = self._trajectory.command(time.time() - self._began)
            state = JointState(name=UR5.joint_names, position=self.joints.tolist())
            state.header.stamp = msg_from_time(time.time_ns() + round(1e9 * self.clock_ahead))
            self._states.publish(state)
            time.sleep(0.004)


def start(rig, folder, profile):
    Library(folder).save(
        joint_move(UR5, UR5_READY, THERE, 1.5), joint_move(UR5, THERE, UR5_READY, 1.5, "b")
    )
    file = ROOT / "config/controllers" / f"{profile}.yaml"
    rig.start("primitive_library", library_path=str(folder))
    rig.start("sequencer", file)
    rig.start("merger", file, **PATIENT)
    rig.await_nodes()


def test_the_forward_controller_gets_its_own_order_and_never_a_step(bare_rig, tmp_path):
    rig = bare_rig
    with Driver(rig, "forward_position_controller", Float64MultiArray, "commands") as driver:
        start(rig, tmp_path / "library", "joint_position")
        sent = rig.send("a")
        until(lambda: driver.joints[0] > 0.3 or sent.outcome.done())
        with rig.frozen("merger"):
            time.sleep(0.15)
            count = len(driver.taken)
        assert (sent.result().error_code, sent.result().error_msg) == (Result.SUCCESS, "")
        assert np.abs(driver.taken[0] - UR5_READY).max() < 1e-6
        assert driver.joints == pytest.approx(THERE, abs=1e-3)
        steps = np.abs(np.diff(driver.taken, axis=0)).max(axis=1)
        assert steps.max() < 0.00065  # 0.5 rad in 1.5 s peak at 0.625 rad/s
        assert steps[count + 1 : count + 5].max() < 1e-5  # the arm stood, so it sets off gently

        sent = rig.send("b")
        until(lambda: driver.joints[0] < 0.6 or sent.outcome.done())
        driver.slider.publish(Float64(data=0.0))
        until(lambda: sent.feedback and sent.feedback[-1].speed_scale == 0)
        driver.slider.publish(Float64(data=60.0))
        until(lambda: sent.feedback[-1].speed_scale == pytest.approx(0.6))
        assert sent.result().error_code == Result.SUCCESS

    with Driver(rig, "forward_position_controller", Float64MultiArray, "commands") as driver:
        driver.node.set_parameters([Parameter("joints", value=["a", "b", "c", "d", "e", "f"])])
        result = rig.run("a")
        assert result.error_code == Result.NO_CONTROLLER and "moves a, b, c" in result.error_msg
        assert not driver.taken

    with Driver(rig, "forward_position_controller", Float64MultiArray, "commands") as driver:
        driver.node.declare_parameter("speed_scaling_interface_name", "speed_scaling/factor")
        result = rig.run("a")
        assert result.error_code == Result.NO_CONTROLLER and "time of its own" in result.error_msg
        assert not driver.taken


def test_the_trajectory_controller_comes_to_rest_when_the_merger_is_killed(bare_rig, tmp_path):
    rig = bare_rig
    with Driver(rig, "joint_trajectory_controller", JointTrajectory, "joint_trajectory") as driver:
        start(rig, tmp_path / "library", "joint_trajectory")
        text = "steps: [a, wait: 2.0, b]"
        _, spans, points = read_points(rig.run([], task_text=text, plan_only=True).joint_trajectory)
        planned = TrajectoryController(UR5_READY)
        planned.take(spans, points)
        for second, joints in ((0.75, (UR5_READY + THERE) / 2), (3.4, THERE), (9, UR5_READY)):
            assert planned.command(second) == pytest.approx(joints, abs=2e-3)
        driver.clock_ahead = 0.2
        time.sleep(0.2)
        assert rig.run("a").error_code == Result.CLOCK_FAULT and not driver.taken
        driver.clock_ahead = 0.0

        assert rig.run("a").error_code == Result.SUCCESS
        assert driver.joints == pytest.approx(THERE, abs=1e-3)
        sent = rig.send("b")
        until(lambda: driver.joints[0] < 0.6 or sent.outcome.done())
        rig.processes["merger"].kill()
        rig.processes["merger"].wait()
        time.sleep(0.1)
        joints = driver.taken[-1][1][:, 0]
        assert (rates_of(joints, 0.01, at_rest=(False, True)) <= BOUNDS).all()
        share = (joints - THERE) / (UR5_READY - THERE)
        assert np.ptp(share, axis=1).max() < 0.01 and 0.2 < share[-1, 0] < 0.95
