"""The watch on the measured joints, on the simulated Panda: joint_watch [FIRST END [HZ]]"""

import sys
from typing import NamedTuple

import numpy as np
from example_arms import example_arm

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.plan import Plan
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP, Scene
from pose_dmp_ros.streaming.guards.measured_joints import MeasuredJoints
from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.streaming.streamer import Streamer

from .measuring import verdict
from .reach import failures_in_simulation, joint_failures, random_case

AFTERWARDS = 500  # steps on the last setpoint, in which a joint may still run on


class Watched(NamedTuple):
    fault: str
    failures: set[str]
    slowdown: float  # the factor on the motion's time that slowing added


def watched(plan: Plan, scene: Scene, every: int) -> Watched:
    """Through the merger's motion code at its defaults, with joint states at every nth step."""
    names, rows, scales = example_arm("panda").joint_names, [], []
    streamer = Streamer(RunSettings(), MeasuredPose("", 1, 0, ""), MeasuredJoints())
    with open_simulator("mujoco", scene) as panda:
        streamer.measured.receive(panda.pose, "", 0, 0)
        streamer.start(run := Run(program_of(plan), streamer.settings))
        afterwards = 0
        while afterwards < AFTERWARDS:
            joints, speeds = panda.joint_positions.tolist(), panda.joint_velocities.tolist()
            streamer.measured.receive(panda.pose, "", 0, 0)
            if len(rows) % every == 0:
                streamer.joints.receive(names, joints, speeds, panda.time)
            panda.step(*streamer.tick())
            rows.append(joints + speeds)
            afterwards += run.ended
            if run.path_time < plan.path.duration and not run.fault:
                scales.append(run.speed_scale)
    failures = joint_failures(*np.split(np.array(rows), 2, axis=1))
    return Watched(
        f"{run.fault.code.name}: {run.fault}" if run.fault else "", failures, 1 / np.mean(scales)
    )


def main() -> None:
    first, end, rate = [*map(int, sys.argv[1:]), *(500, 1000, 1000)[len(sys.argv) - 1 :]]
    unwatched, runs = {}, {}
    for seed in range(first, end):
        case = random_case(seed)
        try:
            plan = case.merged(arm=example_arm("panda"), start_joints=case.scene.posture).plan
        except PoseDmpError:
            continue
        unwatched[seed] = failures_in_simulation(Motion(plan), case.scene)
        runs[seed] = run = watched(plan, case.scene, round(1 / (rate * TIME_STEP)))
        if unwatched[seed] or run.fault or run.failures:
            print(
                f"    {seed}: unwatched {sorted(unwatched[seed])}, watched {sorted(run.failures)}; "
                f"{run.fault or 'SUCCESS'}",
                flush=True,
            )
    good = [run for seed, run in runs.items() if not unwatched[seed]]
    print(f"{len(runs)} of {end - first} motions are accepted; {len(good)} succeed unwatched")
    too_far = [run for run in runs.values() if run.failures]
    verdict("a joint too fast or on its stop", len(too_far), 2 * (end - first) / 500)
    verdict("SUCCESS after that", sum(not run.fault for run in too_far), 0)
    verdict("good motions lost", sum(bool(run.fault) for run in good), 0)
    median, most, longest = np.quantile([run.slowdown for run in good], [0.5, 0.9, 1])
    print(f"good motions take {median:.2f} times as long; p90 {most:.2f}, at most {longest:.2f}")


if __name__ == "__main__":
    main()
