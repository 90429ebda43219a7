"""The source that a node's parameters ask for."""

from collections.abc import Mapping
from typing import Any

from rclpy.node import Node

from .....errors import PoseDmpError
from .....files.cell import read_cell
from .....world.robot.arm import Arm
from .from_joints import JointPoses
from .from_tf import TfPoses
from .source import PoseSource, TopicPoses


def pose_source(
    node: Node, values: Mapping[str, Any], urdf_topic: str = "robot_description"
) -> PoseSource:
    if values["pose_source"] == "topic":
        return TopicPoses(values["current_pose_topic"])
    tip, arm = tip_and_arm(values)
    if values["pose_source"] == "tf":
        return TfPoses(node, tip, values["frame_id"])
    return JointPoses(node, tip, values["frame_id"], arm, urdf_topic)


def tip_and_arm(values: Mapping[str, Any]) -> tuple[str, Arm | None]:
    """As for planning, a cell's arm comes before that of `robot_description`."""
    if robot := values["cell"] and read_cell(values["cell"]).robot:
        return robot.arm.tip, robot.arm
    if not values["arm.tip"]:
        raise PoseDmpError(
            f"pose_source is {values['pose_source']}, so arm.tip must name the tool's link, or "
            "the cell must have an arm"
        )
    return values["arm.tip"], None
