"""How far the simulated soft arm goes on after a cancel, and how far it swings back."""

from dataclasses import replace

import numpy as np
from synthetic import HOME, move, shifted

from pose_dmp_ros import learn, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import empty_scene
from pose_dmp_ros.streaming.guards.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.settings import SOFT_ARM, RunSettings
from pose_dmp_ros.streaming.streamer import Streamer

WAY = 0.35  # m
SPEEDS = (0.2, 0.35)  # m/s
AFTERWARDS = 1500  # steps
MIDDLE = shifted(HOME, (0.1, 0, 0))


def canceled(direction: np.ndarray, speed: float, settings: RunSettings) -> tuple[float, float]:
    """At the top speed of a straight move, with 0.5 kg. The way on and the swing back, in mm."""
    start, duration = shifted(MIDDLE, -WAY / 2 * direction), 1.875 * WAY / speed
    streamer, places = Streamer(settings, MeasuredPose("", 1, 0, "")), []
    with open_simulator("mujoco", empty_scene(start).with_arm("soft", payload=0.5)) as arm:
        streamer.measured.receive(arm.pose, "", 0, 0)
        streamer.remember(start)
        shown = learn(move(start, WAY * direction, duration=duration))
        run = Run(program_of(merge([shown], start=streamer.start_pose()).plan), settings)
        streamer.start(run)
        while len(places) < AFTERWARDS:
            streamer.measured.receive(arm.pose, "", 0, 0)
            arm.step(*streamer.tick())
            if run.path_time > duration / 2:
                run.stop(Fault(Code.CANCELED, "canceled"))
                places.append(1000 * direction @ arm.pose[:3])
    return max(places) - places[0], (np.maximum.accumulate(places) - places).max()


def main() -> None:
    for speed in SPEEDS:
        for name, settings in ("at once", replace(SOFT_ARM, braking_time=0)), ("eased", SOFT_ARM):
            trials = np.array([canceled(axis, speed, settings) for axis in np.diag([1, 1, -1])])
            way, swing = trials.T.round(1).tolist()
            print(f"{speed} m/s, {name}, along x, y and -z: goes on {way}, swings back {swing} mm")


if __name__ == "__main__":
    main()
