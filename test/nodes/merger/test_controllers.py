"""Each profile against a subscriber with that controller's topics, QoS and rules."""

import time

import pytest
from geometry_msgs.msg import PoseStamped
from rig import ROOT, Result, until
from synthetic import HOME, gap, shifted

from pose_dmp_ros.nodes.common.messages.conversions import pose_from_msg
from pose_dmp_ros.streaming.settings import JOINT_TOPICS

# The target's topic, the queue depth, the measured pose's topic and the frame.
CONTRACTS = {
    "crisp": ("target_pose", 1, "current_pose", "base"),
    "fzi": (
        "cartesian_compliance_controller/target_frame",
        3,
        "cartesian_compliance_controller/current_pose",
        "base_link",
    ),
    "idra": (
        "cartesian_impedance_controller/target_frame",
        3,
        "pose_broadcaster/pose",
        "base_link",
    ),
    "mayr": (
        "cartesian_impedance_controller/reference_pose",
        1,
        "pose_broadcaster/pose",
        "base_link",
    ),
}


class Controller:
    def __init__(self, rig, name):
        target, depth, state, self.frame = CONTRACTS[name]
        self.arm = rig.add_arm(target=None, twist=None, state=state, frame=self.frame)
        self.node, self.name = rig.node, name
        self.taken = self.dropped = 0
        self.topic = rig.node.create_subscription(PoseStamped, target, self.take, depth).topic_name

    def take(self, message):
        if self.name == "crisp":
            usable = self.node.count_publishers(self.topic) <= 1
        else:  # Mayr's would look another frame up in TF, which has none here
            usable = message.header.frame_id == self.frame
        self.taken, self.dropped = self.taken + usable, self.dropped + (not usable)
        if usable:
            self.arm.pose = pose_from_msg(message.pose)


def start(rig, library, name):
    controller = Controller(rig, name)
    rig.start_all(library, ROOT / "config/controllers" / f"{name}.yaml", pose_timeout=0.5)
    return controller


def test_every_profile_has_a_contract():
    profiles = {file.stem for file in (ROOT / "config/controllers").iterdir()}
    assert profiles == {*CONTRACTS, *JOINT_TOPICS}  # see test_joint_controllers.py for those


@pytest.mark.parametrize("name", CONTRACTS)
def test_the_controller_follows_to_the_goal(bare_rig, library, name):
    controller = start(bare_rig, library, name)
    result = bare_rig.run("a")
    assert (result.error_code, result.error_msg) == (Result.SUCCESS, "")
    assert controller.taken > 100 and controller.dropped == 0
    assert (gap(controller.arm.pose, shifted(HOME, (0.1, 0, 0), (0, 0, 0.2))) < 1e-5).all()


def test_crisp_is_left_to_other_publishers_while_we_are_idle(bare_rig, library):
    rig = bare_rig
    controller = start(rig, library, "crisp")
    assert rig.node.count_publishers(controller.topic) == 0
    assert rig.run("a").error_code == Result.SUCCESS
    until(lambda: rig.node.count_publishers(controller.topic) == 0)

    teleoperation = rig.node.create_publisher(PoseStamped, "target_pose", 1)
    time.sleep(0.5)
    result = rig.run("b")
    assert result.error_code == Result.NO_CONTROLLER and "second publisher" in result.error_msg
    assert controller.dropped == 0

    rig.node.destroy_publisher(teleoperation)
    taken, sent = controller.taken, rig.send("b", time_scale=4.0)
    until(lambda: controller.taken > taken + 100)
    rig.node.create_publisher(PoseStamped, "target_pose", 1)
    assert "second publisher" in sent.result().error_msg


def test_no_target_is_sent_while_crisp_still_counts_a_killed_merger(bare_rig, library):
    rig = bare_rig
    controller = start(rig, library, "crisp")
    sent = rig.send(["long"])
    until(lambda: controller.taken > 100)
    rig.processes["merger"].kill()
    rig.start("merger", ROOT / "config/controllers/crisp.yaml", pose_timeout=0.5)
    assert sent.result().error_code == Result.NODE_LOST
    until(lambda: rig.log("merger").count("ready") == 2)
    result = rig.run("a", start_mode=2)
    assert result.error_code == Result.NO_CONTROLLER and "killed" in result.error_msg
    until(lambda: rig.run("a", start_mode=2).error_code == Result.SUCCESS, 40)
    assert controller.dropped == 0


def test_an_inactive_controller_is_left_no_target_to_jump_to(rig):
    rig.arm.held = True
    result = rig.run(["long"])
    assert result.error_code == Result.ARM_HELD and "active" in result.error_msg
    assert (gap(rig.arm.stream[-1], HOME) < [0.002, 0.01]).all()


def test_a_loaded_arm_does_not_drop_on_a_retry(rig):
    rig.arm.sag = 0.04
    assert rig.run(["long"]).error_code == Result.ARM_HELD
    last = rig.arm.stream[-1]
    rig.arm.forget()
    rig.run(["long"])
    assert gap(rig.arm.stream[0], last)[0] < 1e-6


def test_a_loaded_arm_does_not_drop_at_the_first_goal_or_after_a_restart(bare_rig, library):
    rig = bare_rig
    rig.add_arm().sag = 0.012
    rig.place(shifted(HOME, (0, 0, -0.012)))
    rig.start_all(library, pose_timeout=0.5, sag=[0.0, 0.0, 0.012])
    assert rig.run("a").error_code == Result.SUCCESS
    assert gap(rig.arm.stream[0], HOME)[0] < 1e-6
    last = rig.arm.stream[-1]
    rig.processes["merger"].terminate()
    rig.processes["merger"].wait(10)
    rig.arm.forget()
    rig.start("merger", pose_timeout=0.5)
    until(lambda: rig.log("merger").count("ready") == 2, 60)
    assert rig.run("b").error_code == Result.SUCCESS
    assert gap(rig.arm.stream[0], last)[0] < 1e-6
