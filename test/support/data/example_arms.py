"""Real arms' URDFs from example-robot-data, and MuJoCo's reading of them as a second opinion."""

import sys
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from synthetic import profile, recording

from pose_dmp_ros import learn
from pose_dmp_ros.files.urdf import read_arm

ARMS = {
    "panda": ("panda_description/urdf/panda.urdf", "panda_hand_tcp"),
    "ur5": ("ur_description/urdf/ur5_robot.urdf", "tool0"),
    "jaco": ("kinova_description/robots/kinova.urdf", "j2s6s200_end_effector"),
}
PANDA_READY = np.array([0.0, -0.3, 0.0, -2.0, 0.0, 1.9, 0.785])
UR5_READY = np.array([0.2, -1.3, 1.6, -1.9, -1.5, 0.3])


def urdf_path(name):
    robots = (Path(entry, "cmeel.prefix/share/example-robot-data/robots") for entry in sys.path)
    return next(folder for folder in robots if folder.is_dir()) / ARMS[name][0]


@cache
def example_arm(name, shaped=False):
    return read_arm(urdf_path(name), ARMS[name][1], shaped=shaped)


def mujoco_poses(name, rows):
    """The tip's poses for rows of the arm's joints."""
    import mujoco

    robot = ElementTree.parse(urdf_path(name)).getroot()
    for link in robot.findall("link"):
        link[:] = link.findall("inertial")
    options = '<compiler fusestatic="false" balanceinertia="true" boundmass="1" boundinertia="1"/>'
    robot.append(ElementTree.fromstring(f"<mujoco>{options}</mujoco>"))
    model = mujoco.MjModel.from_xml_string(ElementTree.tostring(robot, encoding="unicode"))
    data, poses = mujoco.MjData(model), []
    places = [model.joint(joint).qposadr[0] for joint in example_arm(name).joint_names]
    for row in rows:
        data.qpos[places] = row
        mujoco.mj_kinematics(model, data)
        tip = data.body(ARMS[name][1])
        poses.append([*tip.xpos, *np.roll(tip.xquat, -1)])
    return np.array(poses)


def joint_move(arm, start, end, duration=2.0, name="a"):
    """A primitive of the tool's motion while the joints go straight from start to end."""
    times = np.linspace(0, duration, round(100 * duration) + 1)
    joints = start + profile(times / duration)[:, None] * np.subtract(end, start)
    return learn(recording(times, arm.tool_poses(joints)), name)
