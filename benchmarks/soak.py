"""Ten minutes of goals back to back, with every feature on: failures, rate and memory.

For another length: soak [SECONDS]
"""

import gc
import itertools
import json
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from example_arms import ARMS, example_arm, urdf_path
from formula_touch import Sensor
from grippers import FrankaGripper
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import Rig
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from synthetic import HOME, shifted

from pose_dmp_ros import Library
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.nodes.client import GoalMoveError, SequenceClient, SequenceError
from pose_dmp_ros.sim.scene import empty_scene
from pose_dmp_ros.streaming.pacer import MOST_CATCH_UP
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS

from .loop import TRIANGLE
from .measuring import verdict
from .send_times import SendTimes

DURATION = 600.0  # s
WARM_UP = 120.0  # s before memory is first read
FREEZE = MOST_CATCH_UP / 1e9 + 0.002  # s between two setpoints
CUP = TRIANGLE[1].goal
LAGS = (0.05, 0.1)  # s
MERGER = {
    "lead_time": LAGS[0],
    "angular_lead_time": LAGS[1],
    "trim.gain": 2.0,
    "trim.damping": 0.02,
    "contact.stiffness": 1000.0,
    "contact.wrench_topic": "wrench",
    "contact.wrench_sign": "applied",
    "contact.wrench_axes": "base",
}
TABLE = HOME[2] - 0.07
CELL = {
    "bodies": {
        "table": {"box": [0.4, 0.4, 0.04], "pose": [*HOME[:2], TABLE - 0.02], "clearance": 0}
    }
}
IN_THE_WAY = {"sphere": 0.005, "pose": (HOME[:3] + np.array([0.06, -0.025, -0.02])).tolist()}
STEPS = [
    *("a", "b"),
    {"move_by": [0, 0, -0.055]},
    {"touch": [0, 0, -0.025]},
    {"move_by": [0.03, 0, 0], "press": [0, 0, -8]},
    {"move_by": [-0.03, 0, 0.055]},
    "c",
]


@contextmanager
def full_rig() -> Iterator[Rig]:
    """A trailing arm that reports at 1 kHz, with a Panda's URDF, a gripper, a force sensor
    and a table."""
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        a, b, c = (replace(each, objects={"cup": CUP}) for each in TRIANGLE)
        b, c = replace(b, grip=Grip(0.08, 0.03, False)), replace(c, grip=Grip(0.03, 0.08, False))
        Library(folder).save(a, b, c)
        rig.add_arm(period=0.001, twist=None).lags = LAGS
        rig.arm.table = TABLE
        rig.arm.feel(MERGER["contact.stiffness"], Sensor(0.001))
        Path(folder, "cell.yaml").write_text(json.dumps(CELL))
        gripper = FrankaGripper(rig.node, seconds=0.2)
        sequencer = gripper.parameters | {"arm.tip": ARMS["panda"][1], "object_radius": 0.02}
        rig.start("primitive_library", library_path=folder)
        rig.start("sequencer", cell=f"{folder}/cell.yaml", **sequencer)
        rig.start("merger", frame_id="panda_link0", **MERGER)
        rig.arm.frame = "panda_link0"
        describe_the_arm(rig)
        rig.await_nodes()
        gc.freeze()  # a full collection here would silence the arm
        yield rig


def describe_the_arm(rig: Rig) -> None:
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    description = rig.node.create_publisher(String, "robot_description", latched)
    description.publish(String(data=urdf_path("panda").read_text()))
    posture = empty_scene(HOME).posture.tolist()  # every goal ends about where it began
    state = JointState(name=example_arm("panda").joint_names, position=posture)
    joints = rig.node.create_publisher(JointState, "joint_states", 1)
    rig.node.create_timer(0.05, lambda: joints.publish(state))


def run_goal(
    client: SequenceClient, sent: SendTimes, strategy: str, timing: str, counts: Counter[str]
) -> None:
    def move_the_cup() -> None:
        try:
            client.move_object("cup", shifted(CUP, (0, 0.005, 0)))
            counts["objects moved live"] += 1
            client.set_obstacle("box", {"box": [0.1, 0.1, 0.1], "pose": [0.3, 0.5, 0.3]})
            counts["obstacles added live"] += 1
        except GoalMoveError:
            counts["live moves refused"] += 1

    def on_feedback(_: object) -> None:
        sent.collect()
        if not mover.ident:
            mover.start()

    mover = threading.Thread(target=move_the_cup)
    counts["goals"] += 1
    try:
        client.execute(
            strategy=strategy,
            task_text=json.dumps({"steps": STEPS}),
            avoid=True,
            obstacles={"ball": IN_THE_WAY},
            max_force=30.0,
            timing=timing,
            objects={"cup": shifted(CUP, (0.005, 0, 0))},
            on_feedback=on_feedback,
        )
    except SequenceError as error:
        counts["failed"] += 1
        print(f"{strategy}, {timing}: {error}", flush=True)


def main() -> None:
    counts: Counter[str] = Counter()
    duration = float(sys.argv[1]) if sys.argv[1:] else DURATION
    with full_rig() as rig, SequenceClient(rig.node) as client:
        sent = SendTimes(rig)
        time.sleep(2)
        processes = {name: psutil.Process(each.pid) for name, each in rig.processes.items()}
        ways, began = (
            itertools.cycle(itertools.product(STRATEGIES, TIMINGS)),
            time.monotonic(),
        )
        periods, memory = [], []
        while (elapsed := time.monotonic() - began) < duration:
            run_goal(client, sent, *next(ways), counts)
            time.sleep(0.05)  # for the last setpoints to be taken
            periods.append(np.diff(sent.take()))
            rig.place(HOME) if counts["failed"] else rig.arm.forget()
            if elapsed > WARM_UP * duration / DURATION:
                memory.append([each.memory_info().rss / 1e6 for each in processes.values()])

    print(dict(counts))
    verdict(f"failed goals of {counts['goals']}", counts["failed"], 0)
    periods = np.concatenate(periods)
    rate = 1 / np.mean(periods)
    verdict(f"{rate:.2f} Hz over {sum(periods):.0f} s of motion; % off", abs(rate - 1000) / 10, 0.1)
    freezes = periods[periods > FREEZE]
    print(f"{len(freezes)} freezes, which are not made up for, took {sum(freezes):.2f} s")
    print(f"the host withheld the CPUs for {psutil.cpu_times_percent().steal:.0f} % of the time")
    for name, values in zip(processes, np.transpose(memory), strict=True):
        verdict(f"{name}, from {values[0]:.1f} MB; growth in MB", values[-1] - values[0], 2)


if __name__ == "__main__":
    main()
