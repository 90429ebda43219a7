"""What a lead time gains on the simulated arm, when the controller takes no twist."""

import math

import numpy as np

from pose_dmp_ros import merge
from pose_dmp_ros.cli.columns import aligned
from pose_dmp_ros.cli.simulate import sugar_primitives
from pose_dmp_ros.planning.figures import measure
from pose_dmp_ros.planning.integrator import REST
from pose_dmp_ros.sim.arm.impedance import DAMPING, STIFFNESS
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import sugar_scene
from pose_dmp_ros.streaming.measured_pose import MeasuredPose
from pose_dmp_ros.streaming.run import Run, RunSettings

LAG = float(DAMPING[0] / STIFFNESS[0])


def main() -> None:
    rows = [["twist", "lead time s", "max mm", "RMS mm", "max deg", "grains in cup"]]
    for feed_forward, lead_time in ((False, 0.0), (False, LAG / 2), (False, LAG), (True, 0.0)):
        rows.append(
            ["on" if feed_forward else "off", f"{lead_time:g}", *run(feed_forward, lead_time)]
        )
    print(aligned(rows))


def run(feed_forward: bool, lead_time: float) -> list[str]:
    """Errors are from the planned pose, not from the target that leads it."""
    scene, settings = sugar_scene(), RunSettings(lead_time=lead_time)
    plan = merge(sugar_primitives(), start=scene.start_pose, limits=settings.plan_limits).plan
    guarded, measured = Run(plan, measure(plan).peaks, settings), MeasuredPose("", 1, 0, "")
    errors = []
    with open_simulator("mujoco", scene) as arm:
        while not guarded.ended:
            measured.receive(arm.pose, "", 0, 0)
            pose, twist = guarded.tick(measured, 1.0)
            errors.append(guarded.tracking.errors)
            arm.step(pose, twist if feed_forward else REST)
        grains = arm.outcome().grains_in_cup
    assert guarded.fault is None, guarded.fault
    metres, radians = np.transpose(errors)
    millimetres = 1000 * metres.max(), 1000 * np.sqrt(np.mean(metres**2))
    return [*(f"{x:.1f}" for x in millimetres), f"{math.degrees(radians.max()):.2f}", str(grains)]


if __name__ == "__main__":
    main()
