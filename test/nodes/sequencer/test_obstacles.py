"""Obstacles over ROS, with the arm's shapes from robot_description."""

import numpy as np
import pytest
from example_arms import PANDA_READY, example_arm, urdf_path
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import PATIENT, until
from sensor_msgs.msg import JointState
from shape_msgs.msg import SolidPrimitive
from std_msgs.msg import String
from synthetic import move
from visualization_msgs.msg import Marker, MarkerArray

from pose_dmp_ros import Library, learn
from pose_dmp_ros.msg import Obstacle
from pose_dmp_ros.nodes import client as api

pytest.importorskip("pinocchio")


def test_an_obstacle_refuses_a_goal_or_bends_it_while_it_runs(bare_rig):
    rig, panda = bare_rig, example_arm("panda")
    start = panda.tool_poses(PANDA_READY)
    library = Library(rig.folder / "library")
    library.save(learn(move(start, (0, 0.35, 0), duration=6.0), "across"))
    rig.add_arm(frame="panda_link0").pose = start
    rig.start("primitive_library", library_path=str(library.path))
    rig.start("sequencer", **{"arm.tip": "panda_hand_tcp", "arm.check_pose": False})
    rig.start("merger", frame_id="panda_link0", **PATIENT)
    rig.await_nodes()
    latched, shown = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL), []
    description = rig.node.create_publisher(String, "robot_description", latched)
    description.publish(String(data=urdf_path("panda").read_text()))
    rig.node.create_subscription(MarkerArray, "planned_objects", shown.append, latched)
    joints = rig.node.create_publisher(JointState, "joint_states", 10)
    state = JointState(name=panda.joint_names, position=PANDA_READY.tolist())
    rig.node.create_timer(0.01, lambda: joints.publish(state))

    # A post that ends at the height of the tool's point, so that the fingers hit it.
    post = Obstacle(shape=SolidPrimitive(type=SolidPrimitive.CYLINDER, dimensions=[0.2, 0.01]))
    at = post.pose.pose.position
    at.x, at.y, at.z = place = (start[:3] + np.array([0, 0.24, -0.1])).tolist()
    heights = []

    def add_it(feedback):
        heights.append(feedback.setpoint.position.z)
        if len(heights) == 1:
            arm.set_obstacle("post", {"cylinder": [0.01, 0.2], "pose": place})

    with api.SequenceClient(rig.node) as arm:
        with pytest.raises(api.CollisionError, match=r"finger' goes .* into 'obstacle 0'"):
            arm.execute(["across"], obstacles=[post])
        assert not rig.arm.rows
        arm.execute(["across"], avoid=True, on_feedback=add_it)
    assert 0.02 < max(heights) - start[2] < 0.05
    assert np.allclose(rig.arm.pose[:3], library.get("across").goal[:3], atol=1e-4)
    until(lambda: shown and any(each.type == Marker.LINE_STRIP for each in shown[-1].markers))
    (body,) = (each for each in shown[-1].markers if each.ns == "bodies")
    assert (body.type, body.scale.x, body.scale.z) == (Marker.CYLINDER, 0.02, 0.2)
