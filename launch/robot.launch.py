"""The three nodes, set up for a controller.

ros2 launch pose_dmp_ros robot.launch.py controller:=crisp library:=DIR
"""

from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG = Path(get_package_share_directory("pose_dmp_ros"), "config")
CONTROLLERS = sorted(file.stem for file in (CONFIG / "controllers").glob("*.yaml"))
GRIPPERS = sorted(file.stem for file in (CONFIG / "grippers").glob("*.yaml"))
ARMS = sorted(file.stem for file in (CONFIG / "arms").glob("*.yaml"))
TOPICS = ("joint_states", "robot_description")


def generate_launch_description() -> LaunchDescription:
    argument = DeclareLaunchArgument
    return LaunchDescription(
        [
            argument("controller", choices=CONTROLLERS, description="The controller's profile."),
            argument(
                "gripper",
                default_value="none",
                choices=["none", *GRIPPERS],
                description="Its profile.",
            ),
            argument(
                "arm_profile",
                default_value="none",
                choices=["none", *ARMS],
                description="For its joints.",
            ),
            *(argument(name, default_value=name, description="That topic.") for name in TOPICS),
            argument("library", default_value="", description="The folder of primitives."),
            argument("namespace", default_value="", description="The robot's namespace."),
            argument("frame_id", default_value="", description="Replaces the profile's frame."),
            argument("use_sim_time", default_value="", description="Follow /clock, from 100 Hz."),
            argument("cell", default_value="", description="A cell file: the arm and its bodies."),
            argument("params_file", default_value="", description="Parameters over the profile's."),
            OpaqueFunction(function=nodes),
        ]
    )


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    files = [str(CONFIG / "controllers" / f"{given['controller']}.yaml")]
    if given["gripper"] != "none":
        files.append(str(CONFIG / "grippers" / f"{given['gripper']}.yaml"))
    if given["arm_profile"] != "none":
        files.append(str(CONFIG / "arms" / f"{given['arm_profile']}.yaml"))
    if given["params_file"]:
        # launch_ros would only warn, and the arm would move without the user's limits.
        if not Path(given["params_file"]).expanduser().is_file():
            raise RuntimeError(f"params_file {given['params_file']!r} is not a file")
        files.append(str(Path(given["params_file"]).expanduser()))

    def text(parameter: str, argument: str) -> list[dict]:
        value = ParameterValue(LaunchConfiguration(argument), value_type=str)
        return [{parameter: value}] if given[argument] else []

    # The sequencer and the library keep wall time: a 1 kHz /clock would only load them.
    sim_time = ParameterValue(LaunchConfiguration("use_sim_time"), value_type=bool)
    place = [*text("frame_id", "frame_id"), *text("cell", "cell")]
    parameters = {
        "primitive_library": [*files, *text("library_path", "library"), *place],
        "sequencer": [*files, *text("cell", "cell")],
        "merger": [
            str(CONFIG / "limits.yaml"),
            *files,
            *place,
            *([{"use_sim_time": sim_time}] if given["use_sim_time"] else []),
        ],
    }
    # With its name and namespace, launch_ros files the arguments under the node's full name. Under
    # `/**` they would lose to any section of the user's that names the node.
    return [
        Node(
            package="pose_dmp_ros",
            executable=name,
            name=name,
            namespace=given["namespace"],
            remappings=[(topic, given[topic]) for topic in TOPICS],
            parameters=values,
            output="screen",
        )
        for name, values in parameters.items()
    ]
