"""pose-dmp simulate: the merged motion and the physics in one process, without ROS."""

import argparse
import time
from collections.abc import Sequence
from typing import Any

from ..errors import PoseDmpError
from ..files.library import Library
from ..files.recordings import read_recording
from ..learning.fitting import learn
from ..learning.primitive import Primitive
from ..learning.segmentation import segment
from ..planning.limits import Limits
from ..planning.merging import merge
from ..planning.motion import Motion
from ..sim.choice import open_simulator
from ..sim.report import print_report
from ..sim.scene import SUGAR_DEMONSTRATION, SUGAR_NAMES, TIME_STEP, empty_scene, sugar_scene
from ..sim.simulator import Simulator

HOLD_STEPS = 500  # at the last setpoint, so that grains in the air land before they are counted


def run(args: argparse.Namespace) -> int:
    if args.ids:
        if args.library is None:
            raise PoseDmpError("give --library DIR, the folder that holds these primitives")
        library = Library(args.library)
        primitives = [library.get(name) for name in args.ids]
        scene = empty_scene(primitives[0].start)
    elif args.library is not None:
        raise PoseDmpError("give the IDs to run from --library, or leave it out for the sugar task")
    else:
        primitives, scene = sugar_primitives(), sugar_scene()
    scene = scene.with_arm(args.arm, args.payload)
    motion = merge(
        primitives,
        args.strategy,
        time_scale=args.time_scale,
        start=scene.start_pose,
        limits=Limits(),
    )
    with open_simulator(args.sim, scene, view=args.view, video=args.video) as simulator:
        report = follow(motion, simulator, real_time=args.view)
    print_report(report, args.json)
    return 0 if report["success"] else 1


def sugar_primitives() -> list[Primitive]:
    """Scoop, pour and retreat, learned from the demonstration that ships with the package."""
    parts = segment(read_recording(SUGAR_DEMONSTRATION))
    return [learn(part, name=name) for part, name in zip(parts, SUGAR_NAMES, strict=True)]


def follow(motion: Motion, simulator: Simulator, real_time: bool = False) -> dict[str, Any]:
    """Stream a merged motion to a simulator until its end, and report the outcome."""
    began = time.monotonic() - simulator.time
    pose: Sequence[float] = simulator.pose
    while not motion.done:
        setpoint = motion.step(TIME_STEP)
        pose = setpoint.pose
        simulator.step(pose, setpoint.twist)
        if real_time:
            time.sleep(max(0.0, began + simulator.time - time.monotonic()))
    duration = round(simulator.time, 3)
    for _ in range(HOLD_STEPS):
        simulator.step(pose, (0.0,) * 6)
    return {"duration": duration, **simulator.outcome().report()}
