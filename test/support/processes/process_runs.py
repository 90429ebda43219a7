"""Random faults among the real processes, with the promise checked on the published setpoints.

A seed fixes what is done and when. How the processes are scheduled differs from run to run.
"""

import threading
import time
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from action_msgs.msg import GoalStatus, GoalStatusArray
from grippers import FAULTS, FrankaGripper
from rclpy.node import Node
from rig import PATIENT, Arm, Result, until
from stream_checks import check_gripper, check_stream
from synthetic import HOME, chain, shifted

from pose_dmp_ros import Library
from pose_dmp_ros.faults import Code
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.nodes.client import SequenceClient, SequenceError
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS

EVENTS = ["goal"] * 5 + ["cancel", "freeze", "silence", "deafen", "hold"] * 2
EVENTS += ["kill", "guide", "speed", "move", "move_object", "break_gripper"]
NODES = ["merger", "merger", "sequencer", "sequencer", "primitive_library"]
MERGER = PATIENT | {"pose_timeout": 0.15, "tracking.wait_timeout": 0.6, "target_queue_depth": 5000}
SEQUENCER = {"start.approach_speed": 0.4, "start.approach_angular_speed": 1.2}
SEQUENCER |= {"gripper.timeout": 1.0, "object_radius": 0.3}
COMPENSATED = {"lead_time": 0.05, "angular_lead_time": 0.1, "trim.gain": 2.0}
CUP = shifted(HOME, (0.12, 0.12, -0.03))
ENDED = {GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_CANCELED, GoalStatus.STATUS_ABORTED}


@dataclass
class Call:
    sent: int  # ns of system time, like the setpoints' stamps
    ended: int = 0
    outcome: str = ""
    feedback: object = None  # the latest
    opens: bool = False  # whether a step of it opens the gripper


class Stage:
    """The nodes, an arm and two planners, for any number of runs."""

    def __init__(self, rig, merger_script=None, compensated=False):
        self.rig, self.arm = rig, rig.add_arm()
        x, y, z = np.eye(3)
        legs = [(0.12 * x, 0.2 * z), (0.12 * y, 0 * z), (-0.12 * (x + y), -0.2 * z)]
        library = Library(rig.folder / "library")
        a, b, c = (replace(each, objects={"cup": CUP}) for each in chain(legs, duration=0.9))
        grab = replace(a, name="A", grip=Grip(0.08, 0.03, False))
        library.save(a, b, c, grab, replace(b, name="B", grip=Grip(0.03, 0.08, False)))
        self.gripper = FrankaGripper(rig.node, seconds=0.2)
        if compensated:
            self.arm.lags, self.arm.sag = (0.05, 0.1), 0.018
        self.settings = {
            "primitive_library": {"library_path": str(library.path)},
            "sequencer": SEQUENCER | self.gripper.parameters,
            "merger": MERGER | (COMPENSATED if compensated else {}) | {"script": merger_script},
        }
        for name, settings in self.settings.items():
            rig.start(name, **settings)
        # By its name the merger knows that this one moves no arm.
        self.onlooker = Node("rviz", namespace=rig.namespace, context=rig.context)
        self.record = Arm(self.onlooker, twist=None, state="unused", period=0.01)
        self.record.silent = True
        self.last = None
        self.ends = defaultdict(set)
        topic = "execute_sequence/_action/status"
        rig.node.create_subscription(GoalStatusArray, topic, self.note_statuses, 50)
        self.clients = [SequenceClient(rig.node, timeout=15) for _ in range(2)]
        rig.await_nodes()

    @property
    def client(self):
        """Either of the two."""
        return self.clients[self.random.integers(2)]

    def close(self):
        for client in self.clients:
            client.close()
        self.record.close()
        self.onlooker.destroy_node()

    def note_statuses(self, message):
        for each in message.status_list:
            if each.status in ENDED:
                self.ends[bytes(each.goal_info.goal_id.uuid)].add(each.status)

    def play(self, seed, events=None):
        """Counts of what happened. Raises AssertionError if the promise is broken."""
        self.random = random = np.random.default_rng(seed)
        self.calls, self.threads, self.breaks = [], [], []
        vars(self.gripper).update(fault=None, object_width=0.03, width=0.08, commands=[])
        if events is None:
            events = [(random.choice(EVENTS), ()) for _ in range(random.integers(2, 6))]
            self.goal()
        for event, arguments in events:
            time.sleep(random.uniform(0.1, 0.6))
            getattr(self, event)(*arguments)
        self.rig.set_speed(1)
        self.await_results()
        unended = [replace(call) for call in self.calls if not call.ended]
        for client in self.clients:
            client.cancel()  # or one broken run would break the next as well
        time.sleep(0.4)  # for what should not come
        rows = [(stamp, pose) for stamp, _, pose in self.record.rows]
        self.record.forget()
        last, self.last = self.last, rows[-1][1] if rows else self.last
        self.arm.forget()
        assert not unended, f"a goal has no result: {unended}"
        outcomes = Counter(call.outcome for call in self.calls)
        assert set(outcomes) <= set(Code.__members__) - {"INTERNAL_ERROR"}, outcomes
        assert all(len(ends) == 1 for ends in list(self.ends.values())), "a goal ended twice"
        open_times = [(call.sent, call.ended) for call in self.calls]
        check_stream(rows, last, list(self.arm.told), open_times, self.breaks)
        offset = time.time_ns() - time.monotonic_ns()
        commands = [(1e9 * each.time + offset, each.width) for each in self.gripper.commands]
        check_gripper(commands, rows, [(c.sent, c.ended) for c in self.calls if c.opens])
        assert not self.gripper.cancels, "a grasp was loosened"
        return outcomes + Counter(str(event) for event, _ in events) + Counter(samples=len(rows))

    def later(self, seconds, action):
        self.threads.append(threading.Timer(seconds, action))
        self.threads[-1].start()

    def length(self):
        return self.random.choice([0.05, 0.2, 0.6, 1.3, 2.6])

    def goal(self):
        random = self.random
        names = "ABcAB" if random.random() < 0.4 else "abcab"
        ids = list(names[(first := random.integers(3)) : first + random.integers(1, 4)])
        options = {
            "strategy": str(random.choice(STRATEGIES)),
            "start_mode": int(random.choice([0, 1, 1, 2, 2])),
            "timing": str(random.choice(TIMINGS)),
            "objects": {"cup": self.near(CUP)} if random.random() < 0.3 else {},
        }
        self.send(ids, options)

    def send(self, ids, options):
        call, client = Call(time.time_ns(), opens="B" in ids), self.client

        def execute():
            try:
                client.execute(ids, on_feedback=partial(setattr, call, "feedback"), **options)
                call.outcome = Code(Result.SUCCESS).name
            except SequenceError as error:
                call.outcome = Code(error.code).name
            call.ended = time.time_ns()

        self.calls.append(call)
        self.later(0, execute)

    def near(self, pose):
        return shifted(pose, self.random.normal(0, 0.02, 3), self.random.normal(0, 0.05, 3))

    def await_motion(self):
        until(self.arm.travelled)

    def await_results(self):
        for thread in self.threads:
            thread.join(40)

    def cancel(self):
        self.client.cancel()

    def speed(self):
        self.rig.set_speed(self.random.choice([0.0, 0.4, 1.0]))

    def move(self):
        self.ask(self.client.move_goal, int(self.random.integers(2)), self.near(CUP))

    def move_object(self):
        self.ask(self.client.move_object, "cup", self.near(CUP))

    def ask(self, change, *arguments):
        def run():
            with suppress(SequenceError):
                change(*arguments)

        self.later(0, run)

    def break_gripper(self):
        fault = self.random.choice([*FAULTS, "no object"])
        vars(self.gripper).update(
            {"object_width": None} if fault == "no object" else {"fault": fault}
        )

    def freeze(self, name=None, seconds=None):
        name, seconds = name or self.random.choice(NODES), seconds or self.length()
        began = time.monotonic()
        with self.rig.frozen(name):
            time.sleep(seconds)  # on a busy machine, for longer
            if name == "merger" and time.monotonic() - began > 1:
                self.breaks.append(time.time_ns())

    def kill(self):
        name, outright = self.random.choice(NODES), self.random.random() < 0.7
        process = self.rig.processes[name]
        process.kill() if outright else process.terminate()
        process.wait(15)
        if name == "merger" and outright:
            self.breaks.append(time.time_ns())
        (self.rig.folder / f"{name}.log").rename(self.rig.folder / f"{name}.{process.pid}.log")
        self.rig.start(name, **self.settings[name])
        until(lambda: "[INFO]" in self.rig.log(name), 60)

    def silence(self):
        self.arm.silent = True
        self.later(self.length(), lambda: setattr(self.arm, "silent", False))

    def deafen(self):
        self.arm.listen(None)
        self.later(self.length(), self.arm.listen)

    def hold(self):
        self.arm.held = True
        self.later(self.length(), lambda: setattr(self.arm, "held", False))

    def guide(self):
        self.hold()
        time.sleep(0.01)
        self.arm.pose = shifted(HOME, self.random.uniform(-0.15, 0.15, 3))
