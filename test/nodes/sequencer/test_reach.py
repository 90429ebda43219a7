"""The reach check, with the URDF and the joints from their topics."""

import numpy as np
import pytest
from example_arms import PANDA_READY, example_arm, joint_move, urdf_path
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import PATIENT, Goal, Result
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from synthetic import move, shifted

from pose_dmp_ros import Library, learn
from pose_dmp_ros.nodes import client as api

pytest.importorskip("pinocchio")


def test_what_the_joints_cannot_follow_is_refused_before_and_during_a_motion(bare_rig):
    rig, panda = bare_rig, example_arm("panda")
    start = panda.tool_poses(PANDA_READY[None])[0]
    library = Library(rig.folder / "library")
    library.save(
        joint_move(panda, PANDA_READY, PANDA_READY + 0.15, 2.5, "near"),
        learn(move(start, (0.45, 0, 0), duration=4.0), "outward"),
        learn(move(shifted(start, (0.45, 0, 0)), (-0.45, 0, 0), duration=4.0), "inward"),
    )
    rig.add_arm(frame="panda_link0").pose = start
    rig.start("primitive_library", library_path=str(library.path))
    rig.start("sequencer", **{"arm.tip": "panda_hand_tcp"})
    rig.start("merger", frame_id="panda_link0", **PATIENT)
    rig.await_nodes()
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    description = rig.node.create_publisher(String, "robot_description", latched)
    description.publish(String(data=urdf_path("panda").read_text()))
    result = rig.run(["near"])
    assert result.error_code == Result.NO_POSE and "joint_states" in result.error_msg

    joints = rig.node.create_publisher(JointState, "joint_states", 10)
    state = JointState(name=panda.joint_names[::-1], position=PANDA_READY[::-1].tolist())
    rig.node.create_timer(0.01, lambda: joints.publish(state))
    refusals = []

    def move_out_of_reach(_feedback):
        if not refusals:
            with pytest.raises(api.GoalMoveError) as info:
                arm.move_goal(0, shifted(start, (0.42, 0.0, 0.2)))
            refusals.append(str(info.value))

    with api.SequenceClient(rig.node) as arm:
        for ask in (arm.plan, arm.execute):
            with pytest.raises(api.UnreachableError, match=r"step 0 \('outward'\)"):
                ask(["outward"])
        with pytest.raises(api.UnreachableError, match="approach"):
            arm.execute(["inward"], start_mode=Goal.START_APPROACH)
        assert not rig.arm.rows
        arm.execute(["near"], time_scale=1.5, on_feedback=move_out_of_reach)
    assert "over the limit" not in refusals[0] and "step 0" in refusals[0]
    assert np.allclose(rig.arm.pose[:3], library.get("near").goal[:3], atol=1e-4)
