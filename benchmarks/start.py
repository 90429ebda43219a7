"""From sending a task of ten steps, with every feature on, to its first moving setpoint.

The task is `clean_up` twice over, on the real nodes and the soft arm in MuJoCo.
"""

import tempfile
import time
from contextlib import suppress

import numpy as np
import psutil
from geometry_msgs.msg import TwistStamped
from rclpy.qos import QoSProfile
from rig import ROOT, Result, Rig

from pose_dmp_ros import Library
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.simulation.demo import parameters_by_node
from pose_dmp_ros.cli.simulation.job import read_job
from pose_dmp_ros.nodes.common.inputs.polling import Inbox
from pose_dmp_ros.nodes.common.messages.wire import read_stamped
from pose_dmp_ros.sim.built_in import CLEAN_UP

from .measuring import verdict

GOALS = 4
TASK = f"""
timing: careful
avoid: true
max_force: 30
start_mode: adapt  # each canceled goal leaves the arm a little further on
objects: {{sponge: sponge}}
steps: [{{repeat: 2, steps: [{", ".join(CLEAN_UP.ids)}]}}]
"""


def start_nodes(rig: Rig) -> None:
    """As `pose-dmp demo` does."""
    options = ["demo", "--task", "clean_up", "--arm", "soft", "--compensate", "--picture"]
    args = parser().parse_args([*options, str(rig.folder / "run.png")])
    job = read_job(args)
    Library(rig.folder / "library").save(*job.task.primitives)
    for node, values in parameters_by_node(args, job, str(rig.folder)).items():
        rig.start(node, ROOT / "config/sugar_sim.yaml", **values)
    rig.await_nodes()


def cpu_seconds(rig: Rig) -> dict[int, float]:
    """By process, of the work that a start waits for: the library, the sequencer, its planners."""
    nodes = [psutil.Process(rig.processes[name].pid) for name in ("primitive_library", "sequencer")]
    seconds = {}
    for process in (*nodes, *nodes[1].children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds[process.pid] = sum(process.cpu_times()[:2])
    return seconds


def one_start(rig: Rig, twists: Inbox) -> tuple[float, float]:
    """Seconds by the clock, and of CPU, which a busy machine changes little."""
    time.sleep(3)  # for the arm to settle
    while twists.take():
        pass
    before, used, began = cpu_seconds(rig), {}, time.monotonic()
    sent = rig.send([], task_text=TASK)
    while not any(any(read_stamped(TwistStamped, data)[2]) for data in iter(twists.take, None)):
        assert not sent.outcome.done(), sent.result().error_msg
        used |= cpu_seconds(rig)  # a planner may end before the motion starts
        time.sleep(0.03)
    seconds = time.monotonic() - began
    sent.handle.cancel_goal_async()
    sent.result(120)
    return seconds, sum(used[pid] - before.get(pid, 0.0) for pid in used)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        start_nodes(rig)
        twists = Inbox(rig.node, TwistStamped, "target_twist", QoSProfile(depth=5000))
        first, *later = (one_start(rig, twists) for _ in range(GOALS))
        straight = rig.run([], task_text=TASK.replace("avoid: true", ""), plan_only=True)
        assert straight.error_code == Result.COLLISION, f"no carton? {straight.error_msg}"
    for what, (wall, cpu) in (("the first goal", first), ("later ones", np.median(later, axis=0))):
        verdict(f"{what}, with {cpu:.2f} s of CPU; s until it moves", wall, 1.5)


if __name__ == "__main__":
    main()
