"""Our nodes as separate processes, with a controller of the tests' own on the other side."""

import json
import math
import os
import secrets
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
import rclpy
from geometry_msgs.msg import PoseStamped, TwistStamped, WrenchStamped
from rcl_interfaces.srv import ListParameters
from rclpy.node import Node
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Float64
from synthetic import HOME

from pose_dmp_ros.action import ExecuteSequence
from pose_dmp_ros.nodes.common.action_client import ThreadedActionClient
from pose_dmp_ros.nodes.common.calls import call, wait_for
from pose_dmp_ros.nodes.common.hosting import Spinner
from pose_dmp_ros.nodes.common.inputs.polling import Inbox, best_effort
from pose_dmp_ros.nodes.common.messages.wire import read_stamped, stamped_writer, write_clock
from pose_dmp_ros.sim.loopback import loopback_environment
from pose_dmp_ros.srv import GetPrimitives, InternalCommand, MoveGoal

ROOT = Path(__file__).parents[3]
FAULTY = ROOT / "test/nodes/faulty"
Goal, Result = ExecuteSequence.Goal, ExecuteSequence.Result
# A busy test machine can keep the test's arm from publishing for longer than the default allows.
PATIENT = {"pose_timeout": 0.5, "target_queue_depth": 1000}


def until(condition, timeout=20.0):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
    return value


class Arm:
    """Jumps to each target, unless it is held, and publishes its pose once in a period."""

    def __init__(
        self,
        node,
        target="target_pose",
        twist="target_twist",
        state="current_pose",
        frame="base_link",
        period=0.002,
    ):
        self.pose, self.frame = HOME, frame
        self.held = self.silent = False
        self.stamp_offset = 0.0
        self.lags = None  # s by which position and orientation trail, while targets come
        self.sag = 0.0  # m that it hangs below its target
        self.table = -math.inf  # the height that it cannot pass
        self.stiffness = 0.0  # N/m; once set, it publishes the force on the table
        self._force = self._wrenches = None
        self.sim_time = None  # ns; once set, the arm also publishes the clock
        self.clock_runs = True
        self.rows, self.twist_rows = [], []  # stamp, arrival, numbers
        self.told = deque(maxlen=30_000)  # the stamps and poses that it has published
        self._node, self._period = node, period
        self._taking, self._targets = threading.Lock(), None
        self.listen(target)
        self._twists = twist and Inbox(node, TwistStamped, twist, QoSProfile(depth=5000))
        self._state = node.create_publisher(PoseStamped, state, best_effort(1))
        self._clock = None
        self._closing = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def listen(self, target="target_pose"):
        """Subscribe to a target topic, or with None to none."""
        with self._taking:
            if self._targets:
                self._targets.close()
            self._targets = target and Inbox(
                self._node, PoseStamped, target, QoSProfile(depth=5000)
            )

    def keep_time(self, start):
        self._clock = self._node.create_publisher(Clock, "clock", 1)
        self.sim_time = start

    def feel(self, stiffness, sensor):
        """`sensor` reads the true force."""
        self.stiffness, self._sensor, self._force = stiffness, sensor, (0.0, 0.0, 0.0)
        self._wrenches = self._node.create_publisher(WrenchStamped, "wrench", best_effort(1))

    def forget(self):
        self.rows, self.twist_rows = [], []

    @property
    def stream(self):
        return np.array([row[2] for row in list(self.rows)])

    def travelled(self):
        return math.dist(self.rows[0][2][:3], self.rows[-1][2][:3]) if self.rows else 0.0

    def close(self):
        self._closing = True
        self._thread.join()

    def _follow(self, target):
        depth = self.table - target[2]
        if self.lags:
            shares = 0.001 / (np.repeat(self.lags, [3, 4]) + 0.001)
            target = self.pose + shares * np.subtract(target, self.pose)
            target[3:] /= np.linalg.norm(target[3:])
        touches = target[2] <= self.table
        self.pose = (*target[:2], self.table, *target[3:]) if touches else target
        self._force = (0.0, 0.0, -self.stiffness * depth if touches else 0.0)

    def _run(self):
        while not self._closing:
            with self._taking:
                while data := self._targets and self._targets.take():
                    stamp, _, pose = read_stamped(PoseStamped, data)
                    self.rows.append((stamp, time.monotonic(), pose))
                    if not self.held:
                        self._follow((*pose[:2], pose[2] - self.sag, *pose[3:]))
            while data := self._twists and self._twists.take():
                stamp, _, twist = read_stamped(TwistStamped, data)
                self.twist_rows.append((stamp, time.monotonic(), twist))
            now = time.time_ns()
            if self.sim_time is not None:
                now = self.sim_time = self.sim_time + 1_000_000 * self.clock_runs
                self._clock.publish(write_clock(now))
            if not self.silent:
                stamp = now + round(1e9 * self.stamp_offset)
                self.told.append((stamp, self.pose))
                self._state.publish(stamped_writer(PoseStamped, self.frame)(*self.told[-1]))
                if self._wrenches and (force := self._sensor.read(self._force)):
                    write = stamped_writer(WrenchStamped, self.frame)
                    self._wrenches.publish(write(stamp, (*force, 0.0, 0.0, 0.0)))
            time.sleep(self._period - time.monotonic() % self._period)


class Sent:
    def __init__(self, client, goal):
        self.feedback = []
        future = client.request(
            client.send_goal_async, goal, lambda m: self.feedback.append(m.feedback)
        )
        assert wait_for(future, 10) and future.result().accepted
        self.handle = future.result()
        self.outcome = client.request(self.handle.get_result_async)

    def result(self, timeout=30):
        assert wait_for(self.outcome, timeout), "the goal hangs"
        self.status = self.outcome.result().status
        return self.outcome.result().result


class Rig:
    def __init__(self, folder):
        os.environ.update(loopback_environment(ROOT / "config"))
        self.folder = Path(folder)
        self.namespace = f"/test_{secrets.token_hex(4)}"
        self.context = rclpy.Context()
        rclpy.init(context=self.context, signal_handler_options=rclpy.SignalHandlerOptions.NO)
        self.node = Node("tester", namespace=self.namespace, context=self.context)
        self.action = ThreadedActionClient(self.node, ExecuteSequence, "execute_sequence")
        self.speed = self.node.create_publisher(Float64, "merger/speed_scale", 10)
        self.processes, self.arm = {}, None
        self._clients = {}
        self._spinner = Spinner(self.node)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self.processes.values():
            process.send_signal(signal.SIGCONT)
            process.terminate()
        for process in self.processes.values():
            try:
                process.wait(15)
            except subprocess.TimeoutExpired:
                process.kill()
        if self.arm:
            self.arm.close()
        self._spinner.close()
        self.action.destroy()
        self.node.destroy_node()
        self.context.try_shutdown()

    def start(self, name, *files, script=None, **parameters):
        file = self.folder / f"{name}.yaml"
        file.write_text(json.dumps({"/**": {"ros__parameters": {"rate": 1000.0, **parameters}}}))
        command = [sys.executable, str(script or ROOT / "scripts" / name), "--ros-args"]
        command += ["-r", f"__ns:={self.namespace}", "-r", "/clock:=clock"]
        command += ["-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]
        for each in (*files, file):
            command += ["--params-file", str(each)]
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                command, stdout=log, stderr=log, env=os.environ | {"ROS_HOME": str(self.folder)}
            )
        return self.processes[name]

    def start_all(self, library, *files, scripts=None, **merger_parameters):
        """`scripts` names, by node, what to run from test/nodes/faulty in its place."""
        faulty = {node: FAULTY / file for node, file in (scripts or {}).items()}
        self.start("primitive_library", *files, library_path=str(library))
        self.start("sequencer", script=faulty.get("sequencer"))
        self.start("merger", *files, script=faulty.get("merger"), **merger_parameters)
        self.await_nodes()
        return self

    def await_nodes(self):
        until(self.action.server_is_ready, 60)
        until(self.client(InternalCommand, "merger/_command").service_is_ready, 60)
        until(self.client(GetPrimitives, "primitive_library/get").service_is_ready, 60)
        self.client(MoveGoal, "merger/move_goal")
        for name in ("primitive_library", "merger", "sequencer"):
            self._greet(name)

    def _greet(self, name):
        """Wait until a node can answer all our clients; until then, Fast DDS drops its replies.

        A ready service does not show that. A reply to the newest client does, since DDS
        announces clients in order.
        """
        newest = self.node.create_client(ListParameters, f"{name}/list_parameters")
        call(newest, ListParameters.Request(), name, 60, tries=120)

    @contextmanager
    def frozen(self, name):
        self.processes[name].send_signal(signal.SIGSTOP)
        try:
            until(
                lambda: psutil.Process(self.processes[name].pid).status() == psutil.STATUS_STOPPED
            )
            yield
        finally:
            self.processes[name].send_signal(signal.SIGCONT)

    def add_arm(self, **keywords):
        self.arm = Arm(self.node, **keywords)
        return self.arm

    def place(self, pose):
        """Put the arm somewhere, free, and forget what it has seen."""
        self.arm.held, self.arm.pose = False, pose
        time.sleep(0.15)
        self.arm.forget()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def client(self, kind, name):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
            self._greet(name.split("/")[0])
        return self._clients[name]

    def call(self, kind, name, **fields):
        return call(self.client(kind, name), kind.Request(**fields), name, 30)

    def set_speed(self, value):
        until(self.speed.get_subscription_count)
        self.speed.publish(Float64(data=float(value)))

    def send(self, ids, **fields):
        return Sent(self.action, Goal(primitive_ids=list(ids), **fields))

    def run(self, ids, **fields):
        result = self.send(ids, **fields).result()
        time.sleep(0.05)  # for the last setpoints to be taken
        return result

    def send_and_await_motion(self, ids, distance=0.02, **fields):
        sent = self.send(ids, **fields)
        until(lambda: self.arm.travelled() > distance or sent.outcome.done())
        assert not sent.outcome.done(), sent.result().error_msg
        return sent
