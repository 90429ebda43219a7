"""The sugar task on the simulated arm. With run:=false, the nodes wait for your goals.

ros2 launch pose_dmp_ros sugar_sim.launch.py sim:=gazebo strategy:=bridge
"""

import sys
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown, TimerAction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from pose_dmp_ros.sim.loopback import loopback_environment

CONFIG = Path(get_package_share_directory("pose_dmp_ros"), "config")

ARGUMENTS = [
    ("sim", "mujoco", "mujoco or gazebo."),
    ("strategy", "overlap", "How the primitives are joined."),
    ("view", "false", "Show a window."),
    ("video", "", "A file to record the run to."),
    ("picture", "", "A PNG to draw the run in."),
    ("cup_offset", "[0.0, 0.0]", "Moves the cup in x and y, in metres."),
    ("run", "true", "Learn and run the task, then exit."),
    ("library", "~/.ros/pose_dmp_sugar", "The folder of primitives."),
    ("namespace", "sim", "Also holds the clock, so that no other node follows it."),
]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def value(argument: str, kind: type | None = str) -> ParameterValue:
    return ParameterValue(LaunchConfiguration(argument), value_type=kind)


def nodes(context: LaunchContext) -> list[Node]:
    def node(parameters: dict, *files: str, **keywords: object) -> Node:
        return Node(
            namespace=LaunchConfiguration("namespace"),
            parameters=[*(str(CONFIG / file) for file in (*files, "sugar_sim.yaml")), parameters],
            remappings=[("/clock", "clock")],
            additional_env=loopback_environment(CONFIG),
            output="screen",
            # A goal under way gets the time to end with its reason.
            on_exit=TimerAction(period=2.0, actions=[Shutdown()]),
            **keywords,
        )

    ours = {"package": "pose_dmp_ros"}
    arm = {name: value(name) for name in ("sim", "video", "picture")}
    arm |= {"view": value("view", bool), "cup_offset": value("cup_offset", None)}
    started = [
        node(arm, executable="simulated_arm", **ours),
        node({"library_path": value("library")}, executable="primitive_library", **ours),
        node({"default_strategy": value("strategy")}, executable="sequencer", **ours),
        node({"use_sim_time": True}, "limits.yaml", executable="merger", **ours),
    ]
    if value("run", bool).evaluate(context):
        planner = ["-m", "pose_dmp_ros.nodes.client.demo"]
        started.append(node({}, executable=sys.executable, arguments=planner))
    return started
