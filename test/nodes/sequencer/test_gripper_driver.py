"""The gripper's driver against action servers that behave as the real ones."""

import itertools
import time

import pytest
import yaml
from grippers import FAULTS, GRIPPERS, OPEN, FrankaGripper, OlderGripper, ParallelGripper
from rig import ROOT, Rig, until

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.nodes.sequencer.gripper import Gripper
from pose_dmp_ros.nodes.sequencer.gripper.parameters import GripperSettings
from pose_dmp_ros.nodes.sequencer.gripper.servers import SERVERS

every_gripper = pytest.mark.parametrize("kind", GRIPPERS)
joint_grippers = pytest.mark.parametrize("kind", [ParallelGripper, OlderGripper])
GRASP, RELEASE = (0.03, OPEN, False), (OPEN, 0.03, False)
CLOSE = (1.0, 0.0, True)
NUMBERS = itertools.count()


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        yield rig.node


@pytest.fixture
def connect(node):
    made = []

    def connect(kind, object_width=0.03, **settings):
        name = f"gripper_{next(NUMBERS)}"
        server = type(kind.__name__, (kind,), {"name": name})(node, object_width, seconds=0.02)
        gripper = Gripper(node, GripperSettings(name, kind.kind, **settings), patience=20)
        gripper.check_ready()
        made.append(server)
        return gripper, server

    yield connect
    for server in made:
        assert server.cancels == 0
        server.vanish()


def fault_of(motion):
    with pytest.raises(Fault) as caught:
        until(motion.done)
    assert caught.value.code == Code.GRIPPER_FAULT
    return str(caught.value)


@every_gripper
@pytest.mark.parametrize("events", [(GRASP, RELEASE), (CLOSE, (0.0, 1.0, True))])
def test_it_grasps_with_force_and_lets_go(connect, kind, events):
    gripper, server = connect(kind, object_width=0.032, effort=35.0)
    until(gripper.start(*events[0]).done)
    assert (server.width, server.pressing, server.commands[-1].effort) == (0.032, True, 35.0)
    until(gripper.start(*events[1]).done)
    assert (server.width, server.pressing) == (OPEN, False)


@joint_grippers
def test_a_stall_that_the_controller_allows_is_a_grasp_too(connect, kind):
    gripper, server = connect(kind)
    server.allow_stalling = True
    until(gripper.start(*GRASP).done)
    assert server.pressing


@every_gripper
@pytest.mark.parametrize("event", [GRASP, CLOSE, (0.004, OPEN, False), (0.05, None, False)])
def test_a_grasp_on_nothing_is_a_fault_that_leaves_the_fingers(connect, kind, event):
    gripper, server = connect(kind, object_width=None)
    assert "closed on nothing" in fault_of(gripper.start(*event))
    assert len(server.commands) == 1


@every_gripper
def test_fingers_that_were_shown_shut_need_no_object(connect, kind):
    gripper, server = connect(kind, object_width=None)
    until(gripper.start(0.0005, OPEN, False).done)
    assert server.width == 0


@every_gripper
def test_a_hand_that_was_shut_already_has_grasped_nothing(connect, kind):
    gripper, server = connect(kind)
    server.width = 0.0
    assert "nothing" in fault_of(gripper.start(*GRASP))


@joint_grippers
def test_the_plan_may_know_of_a_grasp_that_the_last_command_would_hide(connect, kind):
    gripper, server = connect(kind, object_width=None)
    until(gripper.preset(0.01, False).done)
    server.width, server.object_width = OPEN, 0.03  # opened by another program
    until(gripper.start(0.03, None, False, closes=True).done)
    assert server.pressing


def test_the_franka_hand_fails_an_object_of_another_width(connect):
    gripper, server = connect(FrankaGripper, object_width=0.036)
    assert "at 36.0 mm; the step expects an object of 30.0 mm" in fault_of(gripper.start(*GRASP))
    assert [command.width for command in server.commands] == [0.03]


@every_gripper
@pytest.mark.parametrize("fault", FAULTS)
def test_no_fault_of_a_grasp_opens_the_gripper(connect, kind, fault):
    causes = {
        "reject": "rejected",
        "abort": "aborted",
        "jam": "80.0 mm",
        "hang": "within 0.3 s",
        "lose_reply": "did not answer",
    }
    gripper, server = connect(kind, timeout=0.3 if fault in ("hang", "lose_reply") else 10.0)
    server.fault = fault
    assert causes[fault] in fault_of(gripper.start(*GRASP))
    until(lambda: server.commands and server.pressing == (fault in ("hang", "lose_reply")))
    assert len(server.commands) == 1


@every_gripper
@pytest.mark.parametrize("fault", ["reject", "abort", "jam"])
def test_an_opening_that_fails_is_not_tried_again(connect, kind, fault):
    gripper, server = connect(kind)
    until(gripper.start(*GRASP).done)
    server.fault = fault
    fault_of(gripper.start(*RELEASE))
    fault_of(gripper.preset(OPEN, False))
    assert server.pressing and len(server.commands) == 3


@every_gripper
def test_the_same_width_again_keeps_the_grasp(connect, kind):
    gripper, server = connect(kind)
    for event in (GRASP, (0.03, 0.03, False), (0.03, None, False)):
        until(gripper.start(*event).done)
    until(gripper.preset(0.03, False).done)
    assert server.pressing


@every_gripper
@pytest.mark.parametrize(
    ("start", "value", "switch", "end"),
    [(OPEN, 0.079, False, 0.079), (0.0, 0.0808, False, OPEN), (OPEN, 1.0, True, 0.0)],
)
def test_the_first_opening_is_set_from_either_side(connect, kind, start, value, switch, end):
    gripper, server = connect(kind, object_width=None)
    server.width = start
    until(gripper.preset(value, switch).done)
    assert server.width == pytest.approx(end)


def test_a_server_that_goes_in_mid_grasp_is_noticed(connect):
    gripper, server = connect(FrankaGripper, timeout=1000.0)
    server.fault = "hang"
    motion = gripper.start(*GRASP)
    until(lambda: not motion.done() and server.pressing)
    server.vanish()
    assert "has gone" in fault_of(motion)
    with pytest.raises(Fault, match="has gone"):
        gripper.start(*RELEASE)


def test_a_motion_that_is_left_alone_sends_nothing_more(connect):
    gripper, server = connect(FrankaGripper)
    gripper.start(*CLOSE)
    until(lambda: server.width == 0.03)
    time.sleep(0.1)
    assert len(server.commands) == 1


def test_refusals_before_anything_is_sent(node):
    with pytest.raises(Fault, match="none is set up"):
        Gripper(node, GripperSettings()).check_ready()
    gripper = Gripper(node, GripperSettings("nobody"), patience=0.05)
    with pytest.raises(Fault, match="no server of control_msgs/action/GripperCommand is on nobody"):
        gripper.check_ready()
    for value, before, switch in [(0.5, 0, True), (float("nan"), 0, False), (0.1, 0.14, False)]:
        with pytest.raises(Fault, match="must be|opens only to 0.08"):
            gripper.check_value(value, before, switch)
    with pytest.raises(PoseDmpError, match="must differ"):
        GripperSettings(open_position=0.0)


def test_a_joint_that_closes_as_it_rises():
    settings = GripperSettings(open_width=0.085, open_position=0.0, closed_position=0.8)
    server = SERVERS["parallel"](settings)
    assert server.goal(0.017).command.position.tolist() == pytest.approx([0.64])
    result = server.action_type.Result()
    result.state.position = [0.2]
    assert server.width(result) == pytest.approx(0.06375)


@pytest.mark.parametrize("kind", [FrankaGripper, ParallelGripper])
def test_the_profiles_name_their_servers(kind):
    profile = yaml.safe_load((ROOT / f"config/grippers/{kind.kind}.yaml").read_text())
    settings = GripperSettings(**profile["/**"]["ros__parameters"]["gripper"])
    assert (settings.kind, settings.action) == (kind.kind, kind.name)
