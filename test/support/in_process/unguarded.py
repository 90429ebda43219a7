"""A motion on a simulated arm, with no executive, guard or gripper in between."""

from pose_dmp_ros.cli.simulation.simulate import judged
from pose_dmp_ros.sim.scene import TIME_STEP


def follow(motion, simulator):
    """Returns the simulation's report."""
    pose = simulator.pose
    while not motion.done:
        pose, twist = motion.step(TIME_STEP)
        simulator.step(pose, twist)
    return judged(simulator, pose)
