"""Goals under strain, on the real nodes: a camera's flood, a cancel while planning, a huge goal."""

import math
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from grippers import FrankaGripper
from rig import PATIENT, Result, Rig, until
from synthetic import shifted

from pose_dmp_ros import Library
from pose_dmp_ros.nodes.client.requests import make_object
from pose_dmp_ros.sim.built_in import example_primitives
from pose_dmp_ros.srv import MoveObject

from .measuring import verdict

PICK, PLACE, WITHDRAW = TASK = example_primitives("pick_place")
IDS = [each.name for each in TASK]
SHIFT = np.array([0.03, 0.04, 0.0])
TO_SPARE = 4.0  # s before the release
NOISE = 0.001  # m on each axis


def flood(rig: Rig, hand: FrankaGripper, rate: float) -> None:
    moves, random = rig.client(MoveObject, "merger/move_object"), np.random.default_rng(int(rate))
    rig.place(PICK.start)
    hand.commands, lags = [], []
    sent = rig.send(IDS[:2])
    until(lambda: sent.feedback)
    moved_at = 1 - TO_SPARE / (PICK.duration + PLACE.duration)
    while not sent.outcome.done():
        shift = SHIFT * (sent.feedback[-1].progress > moved_at) + random.normal(0, NOISE, 3)
        request = MoveObject.Request(
            object=make_object("tray", shifted(PLACE.objects["tray"], shift))
        )
        asked = time.monotonic()
        reply = moves.call_async(request)
        reply.add_done_callback(lambda _, asked=asked: lags.append(time.monotonic() - asked))
        time.sleep(1 / rate - time.monotonic() % (1 / rate))
    assert sent.result().error_code == Result.SUCCESS, sent.result().error_msg
    released = [pose for _, at, pose in rig.arm.rows if at < hand.commands[-1].time][-1]
    missed = math.dist(released[:3], PLACE.goal[:3] + SHIFT)
    what = f"{rate:g} Hz, replies within {1000 * np.percentile(lags, 95):.0f} ms at p95"
    verdict(f"{what}; mm from the new place", 1000 * missed, 3)


def cancel_while_planning(rig: Rig) -> None:
    delays = []
    for plan_only in (True, False) * 3:
        sent = rig.send(IDS * 1000, timing="fastest", start_mode=2, plan_only=plan_only)
        time.sleep(1.0)
        began = time.monotonic()
        sent.handle.cancel_goal_async()
        assert sent.result().error_code == Result.CANCELED
        delays.append(time.monotonic() - began)
    verdict("the slowest of 6 cancels while 3000 steps are planned, s", max(delays), 0.3)


def refuse_a_huge_goal(rig: Rig) -> None:
    sequencer, began = psutil.Process(rig.processes["sequencer"].pid), time.monotonic()
    result = rig.send(IDS * 333, time_scale=100.0, start_mode=2).result()
    verdict(f"{result.error_msg}; s", time.monotonic() - began, 2)
    processes = [sequencer, *sequencer.children(recursive=True)]
    memory = sum(each.memory_full_info().pss for each in processes)
    verdict("MB that the sequencer and its workers then have", memory / 1e6, 500)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        Library(library := Path(folder, "library")).save(*TASK)
        rig.add_arm()
        hand = FrankaGripper(rig.node, object_width=PICK.gripper)
        rig.start("primitive_library", library_path=str(library))
        rig.start("sequencer", **hand.parameters)
        rig.start("merger", **PATIENT)
        rig.await_nodes()
        print(f"load average {psutil.getloadavg()[0]:.1f} on {psutil.cpu_count()} cores")
        refuse_a_huge_goal(rig)
        cancel_while_planning(rig)
        for rate in (10, 30, 100):
            flood(rig, hand, rate)


if __name__ == "__main__":
    main()
