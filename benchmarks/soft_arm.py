"""What the leads and the trim gain on the simulated soft arm, with a load that it does not know."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pose_dmp_ros import Limits, learn, read_recording, segment
from pose_dmp_ros.cli.output.columns import aligned
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.learning.primitive import Primitive
from pose_dmp_ros.planning.motion import Motion
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.planning.start import StartRules, plan_from
from pose_dmp_ros.sim.built_in import example_primitives, example_scene
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import Scene, empty_scene
from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import SOFT_ARM, RunSettings
from pose_dmp_ros.streaming.streamer import Streamer
from pose_dmp_ros.tasks.task import make_task, steps_of
from pose_dmp_ros.world.world import World

from .measuring import verdict

PAYLOAD = 0.5  # kg
AFTERWARDS = 500  # steps on the last setpoint, before the end is judged
HEADINGS = [
    "motion",
    "setup",
    "result",
    "RMS mm",
    "max mm",
    "max deg",
    "end mm",
    "slowed",
    "lags ms",
]


class Trial(NamedTuple):
    result: str
    rms: float  # mm
    largest: float
    angle: float  # degrees
    end: float  # mm
    slowed: float  # the share of the time
    lags: tuple[float, float]
    landed: bool

    def cells(self) -> list[str]:
        lags = " / ".join(f"{1000 * lag:.0f}" for lag in self.lags)
        return [self.result, *(f"{x:.1f}" for x in self[1:5]), f"{self.slowed:.0%}", lags]


def main() -> None:
    motions = {"sugar": (list(example_primitives("sugar")), example_scene("sugar"))}
    folder = Path(os.environ.get("POSE_DMP_RECORDINGS", "")) / "tud_simple"
    for file in sorted(folder.glob("*.csv")):
        parts = segment(read_recording(file))
        primitives = [learn(part, f"p{i}") for i, part in enumerate(parts)]
        motions[file.stem] = primitives, empty_scene(primitives[0].start)
    if len(motions) == 1:
        print("tud_simple is left out: set POSE_DMP_RECORDINGS")

    setups = {
        "plain": (RunSettings(), True),
        "compensated": (SOFT_ARM, True),
        "first goal": (SOFT_ARM, False),
    }
    trials = {
        (name, setup): trial(*motion, *setups[setup])
        for name, motion in motions.items()
        for setup in setups
        if setup != "first goal" or name == "sugar"
    }
    print(aligned([HEADINGS, *([*key, *each.cells()] for key, each in trials.items())]))
    for name in motions:
        each, sugar = trials[name, "compensated"], name == "sugar"
        verdict(f"{name}: runs that failed", each.result != "SUCCESS", 0)
        verdict(f"{name}: RMS error, mm", each.rms, 4 if sugar else 6)
        verdict(f"{name}: largest error, mm", each.largest, 10 if sugar else 17)
        if sugar:
            verdict("sugar: largest angle, degrees", each.angle, 3)
            verdict("sugar: error at the end, mm", each.end, 1.5)
            verdict("sugar: runs in which it did not land", not each.landed, 0)


def trial(primitives: list[Primitive], scene: Scene, settings: RunSettings, knows: bool) -> Trial:
    """`knows` is whether the merger knows the target that the arm hangs on."""
    measured = MeasuredPose("", 1, 0, "")
    streamer = Streamer(settings, measured)
    with open_simulator("mujoco", scene.with_arm("soft", payload=PAYLOAD)) as arm:
        measured.receive(arm.pose, "", 0, 0)
        if knows:
            streamer.remember(scene.start_pose)
        task = make_task(steps_of(primitives), {"start_mode": "approach"})
        here = np.array(streamer.start_pose())
        plan = plan_from(here, task, World(Limits()), StartRules())
        run = Run(program_of(plan), settings)
        streamer.start(run)
        poses, scales = [], []
        while not run.ended:
            measured.receive(arm.pose, "", 0, 0)
            arm.step(*streamer.tick())
            poses.append(arm.pose)
            scales.append(run.speed_scale)
        for _ in range(AFTERWARDS):
            arm.step(*run.setpoint)
        end = pose.distance(arm.pose, plan.goals[-1])[0]
        landed = arm.outcome().success

    # The plan's own clock, which only slowing holds back: for the target at once, and so for the
    # arm a lead time later. Waiting at the end is left out, as it would flatter the RMS.
    scales = ([1.0] * round(settings.lead_time / settings.period) + scales)[: len(poses)]
    planned = Motion(plan).rollout(settings.period)
    rows = np.rint(np.cumsum(scales)).astype(int)
    rows = rows[rows < len(planned.times)]
    wanted = np.hstack([planned.positions, planned.orientations])[rows]
    metres, radians = pose.sizes(pose.difference(wanted, np.array(poses)[: len(rows)])).T
    return Trial(
        run.fault.code.name if run.fault else "SUCCESS",
        1000 * np.sqrt(np.mean(metres**2)),
        1000 * metres.max(),
        np.degrees(radians.max()),
        1000 * end,
        np.mean(np.array(scales[: len(rows)]) < 1),
        run.following.summary()[:2],
        landed,
    )


if __name__ == "__main__":
    main()
