"""A built-in task on the simulated arm. With run:=false, it waits for goals.

ros2 launch pose_dmp_ros sugar_sim.launch.py sim:=gazebo strategy:=bridge
ros2 launch pose_dmp_ros sugar_sim.launch.py task:=pick_place move_block:="[-0.05, 0.04, -0.5]"
"""

import json
import sys
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown, TimerAction
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from pose_dmp_ros.sim.built_in import EXAMPLES, OBJECT_NAMES, WHOLE_STEPS, build_cell, example_start
from pose_dmp_ros.sim.loopback import loopback_environment
from pose_dmp_ros.sim.node_parameters import contact_parameters, node_parameters
from pose_dmp_ros.sim.scene import scene_of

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
    ("task", "sugar", f"{', '.join(EXAMPLES)}; or empty, with run:=false."),
    *[
        (f"move_{name}", "[0.0, 0.0, 0.0]", "x and y in m, and a turn in rad.")
        for name in OBJECT_NAMES
    ],
    ("no_block", "false", "Leaves the block out of pick_place."),
    ("timing", "demonstrated", "demonstrated, fit, fastest or careful."),
    ("keep_timing", "", "IDs, with commas between them, that keep their pace."),
    ("stop_after", "", "IDs after which the arm rests."),
    ("arm", "stiff", "stiff, soft or position."),
    ("payload", "0.0", "A load in kg that the controller does not know."),
    ("cell", "", "A cell file, in place of the task's own."),
    ("log", "", "A CSV file for the tool's pose and force."),
    ("compensate", "false", "Apply the leads and the trim that suit the soft arm."),
    ("no_force_sensor", "false", "Presses by the spring alone."),
]


def generate_launch_description() -> LaunchDescription:
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=nodes)])


def value(argument: str, kind: type | None = str) -> ParameterValue:
    return ParameterValue(LaunchConfiguration(argument), value_type=kind)


def numbers(argument: str, given: dict[str, str]) -> list[float]:
    """launch itself would refuse [0.05, 0, 0], which mixes two kinds of number."""
    try:
        return [float(word) for word in given[argument].strip("[] ").split(",")]
    except ValueError:
        raise RuntimeError(f"{argument} is {given[argument]!r}; write [dx, dy, yaw]") from None


def nodes(context: LaunchContext) -> list[Node]:
    def node(parameters: dict, *files: str | Path, **keywords: object) -> Node:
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
    given = context.launch_configurations
    cell = build_cell(given["task"], {}, given["cell"])
    robot = cell.robot
    frame = {"frame_id": ParameterValue(robot.arm.base, value_type=str)}
    task = {"scene": value("task"), "cell": value("cell"), **frame}
    task |= {f"move.{name}": numbers(f"move_{name}", given) for name in OBJECT_NAMES}
    arm = {name: value(name) for name in ("sim", "video", "picture", "arm", "log")}
    arm |= {name: value(name, bool) for name in ("view", "no_block")}
    arm |= {"cup_offset": value("cup_offset", None), "payload": value("payload", float)}
    sequencer = {
        "cell": value("cell"),
        "default_strategy": value("strategy"),
        "default_timing": value("timing"),
    }
    own = node_parameters(
        robot, value("compensate", bool).evaluate(context), given["arm"] == "position"
    )
    arm["force_sensor"] = not value("no_force_sensor", bool).evaluate(context)
    start = example_start(given["task"]) if given["task"] in EXAMPLES else None
    scene = scene_of(cell, start).with_arm(given["arm"])
    own["merger"] |= contact_parameters(scene, arm["force_sensor"])
    library = {"library_path": value("library")}
    started = [
        node(arm | task, executable="simulated_arm", **ours),
        node(own["primitive_library"] | library, executable="primitive_library", **ours),
        node(own["sequencer"] | sequencer, executable="sequencer", **ours),
        node(own["merger"] | frame, "limits.yaml", executable="merger", **ours),
    ]
    if value("run", bool).evaluate(context):
        planner = ["-m", "pose_dmp_ros.nodes.client.demo"]
        goal = {}
        # A loaded arm hangs below the start, so it approaches it first.
        loaded = value("payload", float).evaluate(context) > 0
        goal["start_mode"] = int(loaded or robot.joints is not None)
        for name in ("keep_timing", "stop_after"):
            ids = [id.strip() for id in given[name].split(",") if id.strip()]
            goal[name] = [WHOLE_STEPS.get(id, id) for id in ids]
        options = {"goal_options": ParameterValue(json.dumps(goal), value_type=str)}
        started.append(node(task | options, executable=sys.executable, arguments=planner))
    return started
