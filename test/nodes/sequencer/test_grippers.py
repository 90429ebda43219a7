"""The gripper profiles and their link to ROS, against servers that behave as the real ones."""

import queue
import time

import pytest
import yaml
from rig import ROOT, Rig, until
from sensor_msgs.msg import JointState

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.executive.commands import Drop
from pose_dmp_ros.executive.events import FingersMeasured
from pose_dmp_ros.executive.gripper.driver import Gripper
from pose_dmp_ros.executive.gripper.settings import GripperSettings
from pose_dmp_ros.executive.port import Port, advance, go_on
from pose_dmp_ros.faults import Fault
from pose_dmp_ros.nodes.sequencer.gripper_link import GripperLink
from pose_dmp_ros.planning.plan import Event

grippers = pytest.importorskip("grippers")

SERVERS = {
    "franka": grippers.FrankaGripper,
    "parallel": grippers.ParallelGripper,
    "older": grippers.OlderGripper,
    "robotiq": grippers.RobotiqGripper,
    "xarm": grippers.XArmGripper,
}
GRASP, RELEASE = Event(0, 0.04, 0.08, False, True), Event(1, 0.08, 0.04, False, False)


def profile(name):
    if name == "older":
        return profile("parallel") | {"kind": "gripper_command"}
    text = (ROOT / f"config/grippers/{name}.yaml").read_text()
    return yaml.safe_load(text)["/**"]["ros__parameters"]["gripper"]


class Connected:
    """The executive's gripper, with no goal around it."""

    def __init__(self, node, name, number):
        kind, values = SERVERS[name], profile(name)
        assert (values["kind"], values["action"]) == (kind.kind, kind.name)
        action = f"gripper_{number}"
        self.server = type(name, (kind,), {"name": action})(node, 0.04, seconds=0.02)
        settings = GripperSettings(**values | {"action": action})
        self.events, self.port = queue.SimpleQueue(), Port()
        self.link, self.gripper = (
            GripperLink(node, settings, self.events.put),
            Gripper(self.port, settings),
        )
        self.finish(self.gripper.find(go_on))

    def do(self, event):
        self.finish(self.gripper.do(event, bool, []))

    def finish(self, work):
        until(lambda: self.step() or advance(work))

    def step(self):
        self.port.set_time(time.monotonic())
        for command in self.port.take_commands():
            self.link.drop(command.call) if isinstance(command, Drop) else self.link.begin(command)
        self.link.poll()
        self.link.measure()
        while not self.events.empty():
            event = self.events.get()
            measured = isinstance(event, FingersMeasured)
            self.gripper.measure(event.width) if measured else self.port.note(event)


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.node.made = []
        yield rig.node


@pytest.fixture
def connect(node):
    def connect(name):
        node.made.append(Connected(node, name, len(node.made)))
        return node.made[-1]

    yield connect
    assert not any(each.server.cancels for each in node.made)


def test_every_profile_has_a_server():
    assert {file.stem for file in (ROOT / "config/grippers").iterdir()} == set(SERVERS) - {"older"}


@pytest.mark.parametrize("name", SERVERS)
def test_it_grasps_lets_go_and_tells_an_empty_hand(connect, name):
    hand = connect(name)
    hand.do(GRASP)
    assert hand.server.pressing and hand.server.width == pytest.approx(0.04)
    hand.do(RELEASE)
    assert not hand.server.pressing and hand.server.width == pytest.approx(0.08, abs=0.002)
    hand.server.object_width = None
    with pytest.raises(Fault, match="closed on nothing"):
        hand.do(GRASP)


@pytest.mark.parametrize("name", ["franka", "parallel"])
@pytest.mark.parametrize(("fault", "words"), [("reject", "rejected"), ("abort", "aborted")])
def test_a_command_that_fails_is_not_followed_by_another(connect, name, fault, words):
    hand = connect(name)
    hand.do(GRASP)
    hand.server.fault, hand.server.commands = fault, []
    for event in (RELEASE, GRASP):
        with pytest.raises(Fault, match=words):
            hand.do(event)
    assert hand.server.pressing and len(hand.server.commands) == 2


def test_a_server_that_goes_in_mid_grasp_is_noticed(connect):
    hand = connect("franka")
    hand.server.fault, work = "hang", hand.gripper.do(GRASP, bool, [])
    until(lambda: hand.step() or advance(work) or hand.server.pressing)
    hand.server.vanish()
    with pytest.raises(Fault, match="has gone"):
        hand.finish(work)


@pytest.mark.parametrize(
    ("name", "joint", "held", "shut"),
    [
        ("franka", "fr3_finger_joint1", 0.02, 0.0),
        ("robotiq", "robotiq_85_left_knuckle_joint", 0.42, 0.7),
    ],
)
def test_the_joint_shows_a_slip(node, connect, name, joint, held, shut):
    def slipped(position):
        states.publish(JointState(name=["elbow", joint], position=[1.0, position]))
        hand.step()
        return hand.gripper.slip()

    hand, states = connect(name), node.create_publisher(JointState, "joint_states", 10)
    hand.do(GRASP)
    until(lambda: slipped(held) or hand.gripper._grasp.confirmed)
    assert slipped(held) is None
    assert "slipped out" in str(until(lambda: slipped(shut)))


def test_a_joint_that_does_not_move_is_refused():
    with pytest.raises(PoseDmpError, match="must differ"):
        GripperSettings(open_position=0.0)
