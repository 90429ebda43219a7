"""pose-dmp simulate: the merged motion and the physics in one process, without ROS."""

import argparse
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..planning.merging import with_given_objects
from ..planning.motion import Motion
from ..sim.choice import open_simulator
from ..sim.guarded_motion import GuardedMotion
from ..sim.node_parameters import RETIMED_ACCELERATION
from ..sim.output.report import conclude, failure
from ..sim.scene import TIME_STEP
from ..sim.simulator import Simulator
from ..streaming.settings import SOFT_ARM, RunSettings
from ..world.limits import Limits
from ..world.world import World
from .simulation_job import read_job

HOLD_STEPS = 500  # at the last setpoint, so that grains in the air land before they are counted


def run(args: argparse.Namespace) -> int:
    return conclude(simulate(args), args.json)


def simulate(args: argparse.Namespace) -> dict[str, Any]:
    job = read_job(args)
    task, scene = job.task, job.scene
    world = World(Limits(), RETIMED_ACCELERATION if args.compensate else 0.0, cell=scene.cell)
    if not scene.robot.stand_in:
        world = replace(world, arm=scene.robot.arm, joints=scene.posture)
    settings = SOFT_ARM if args.compensate else RunSettings()
    with open_simulator(
        args.sim, scene, view=args.view, video=args.video, log=args.log
    ) as simulator:
        motion = GuardedMotion(simulator, task, with_given_objects(world, task), settings)
        report = follow(motion, simulator, real_time=args.view)
        # From the plan, since a lead and a trim move the setpoint away from it on purpose.
        report["max_tracking_error"] = motion.run.following.summary().max_distance
        if fault := motion.run.fault:
            report |= failure(fault, simulator.pose, motion.plan.goals[-1].tolist())
    return report


def follow(
    motion: Motion | GuardedMotion, simulator: Simulator, real_time: bool = False
) -> dict[str, Any]:
    """Stream a motion to a simulator until its end, and report the outcome."""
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
