"""pose-dmp simulate: the executive, the merger and the physics in one process, without ROS."""

import argparse
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from ...errors import PoseDmpWarning
from ...executive.goals.outcome import Outcome
from ...executive.in_process import InProcess
from ...faults import Code, Fault
from ...geometry.quaternion import Array
from ...nodes.common.parameters.declaring import from_group, values_of
from ...nodes.merger import parameters as merger
from ...nodes.sequencer import parameters as sequencer
from ...sim.choice import open_simulator
from ...sim.force_sensor import ForceSensor
from ...sim.output.report import conclude, failure, force_report
from ...sim.scene import TIME_STEP
from ...sim.simulator import Simulator
from ...streaming.compensation.following import Following
from ...streaming.guards.measured_joints import MeasuredJoints
from ...world.robot.joint_limits import NearStops
from ...world.world import World
from .job import Job, read_job

HOLD_STEPS = 500  # at the last setpoint, so that what is in the air lands before it is judged
_SAMPLES_BEFORE = 20  # of the force sensor, which has run before the goal comes
_TRAILED = (Code.TRACKING_ERROR, Code.GOAL_NOT_REACHED)
_STILL = (0.0,) * 6
_LARGEST_DISTANCE = Following._fields.index("max_distance")


def run(args: argparse.Namespace) -> int:
    return conclude(simulate(args), args.json)


def simulate(args: argparse.Namespace) -> dict[str, Any]:
    job = read_job(args)
    with open_simulator(args.sim, job.scene, view=args.view, video=args.video, log=args.log) as sim:
        outcome, target = rehearse(job, sim, args.view)
        if outcome.error and not (outcome.duration and isinstance(outcome.error, Fault)):
            raise outcome.error
        for message in dict.fromkeys(outcome.warnings):
            warnings.warn(message, PoseDmpWarning, stacklevel=1)
        report = judged(sim, target) | {"duration": round(outcome.duration, 3)}
        # From the plan, since a lead and a trim move the setpoint away from it on purpose.
        report["max_tracking_error"] = outcome.following[_LARGEST_DISTANCE]
        report |= force_report(outcome.forces)
        if isinstance(outcome.error, Fault) and outcome.planned:
            report |= failure(outcome.error, sim.pose, outcome.planned.plan.goals[-1].tolist())
            if args.arm == "soft" and not args.compensate and outcome.code in _TRAILED:
                report["error"] = f"{report['error']}; a soft arm trails, so try --compensate"
    return report


def rehearse(
    job: Job,
    sim: Simulator,
    in_real_time: bool = False,
    seed: int = 0,
    on_command: Callable[[object], object] = lambda _: None,
) -> tuple[Outcome, Sequence[float]]:
    """How the goal ended, and its last target. `seed` is the force sensor's."""
    nodes, sensor = _nodes(job, sim), None
    nodes.on_command = on_command
    servo = job.scene.arm.servo
    target: Sequence[float] = (job.scene.posture if servo else job.scene.start_pose).tolist()
    if job.task.feels:
        sensor = ForceSensor(sim, seed)
        nodes.tick(sim.pose)
        for _ in range(_SAMPLES_BEFORE):
            nodes.feel(sensor.sample())
    goal, began = nodes.submit(job.task), time.monotonic()
    while goal not in nodes.outcomes:
        if nodes.joints:
            joints = sim.joint_positions.tolist(), sim.joint_velocities.tolist()
            nodes.joints.receive(job.scene.robot.arm.joint_names, *joints, sim.time)
        if sensor and (force := sensor.read()):
            nodes.feel(force)
        pose, twist = nodes.tick(sim.pose) or (target, _STILL)
        target = (nodes.joint_command or target) if servo else pose
        sim.step(target, twist)
        if in_real_time:
            time.sleep(max(0.0, began + sim.time - time.monotonic()))
    return nodes.outcomes[goal], target


def judged(simulator: Simulator, target: Sequence[float]) -> dict[str, Any]:
    duration = round(simulator.time, 3)
    for _ in range(HOLD_STEPS):
        simulator.step(target, _STILL)
    return {"duration": duration, **simulator.outcome().report()}


def _nodes(job: Job, simulator: Simulator) -> InProcess:
    """With the parameters that `demo` gives them."""
    values = values_of(merger.PARAMETERS, job.parameters["merger"])
    values |= values_of(sequencer.PARAMETERS, job.parameters["sequencer"])
    cell, robot = job.scene.cell, job.scene.robot
    limited = robot.arm.slowing(from_group(NearStops, "arm.near_stops", values))
    within_reach = job.task.avoid or job.scene.arm.servo or not robot.stand_in

    def survey() -> World:
        now = replace(robot, joints=simulator.joint_positions)
        world = World(None, values["retimed_acceleration"], cell=replace(cell, robot=now))
        return replace(world, arm=limited, joints=now.joints) if within_reach else world

    def frame_pose(name: str) -> Array:
        if name not in cell.bodies:
            raise Fault(Code.WRONG_FRAME, f"the scene has no body {name!r} that could be a frame")
        return simulator.loose_poses.get(name, cell.bodies[name].pose)

    settings = merger.run_settings(values, TIME_STEP), sequencer.executive_settings(values)
    watched = MeasuredJoints() if within_reach else None
    return InProcess(*settings, simulator.hand, survey, frame_pose, job.task.frame, watched)
