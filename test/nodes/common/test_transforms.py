"""Poses from TF. The expected values are worked out by hand."""

import math
import secrets
import struct
import threading
import time

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped, Vector3
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message
from rig import until
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from pose_dmp_ros import PoseDmpError, PoseDmpWarning
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.geometry.pose import distance
from pose_dmp_ros.nodes.common.hosting import Spinner
from pose_dmp_ros.nodes.common.inputs.transforms import Transforms, read_transforms
from pose_dmp_ros.nodes.common.messages.conversions import msg_from_pose, msg_from_time
from pose_dmp_ros.world.transforms import Link, TransformTree


def at(x=0.0, y=0.0, z=0.0, yaw=0.0):
    return (x, y, z, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2))


def same(a, b):
    return max(distance(list(a), list(b))) < 1e-7


def message(*links):
    transforms = []
    for parent, child, pose, stamp in links:
        header = Header(frame_id=parent, stamp=msg_from_time(round(stamp * 1e9)))
        each, pose = TransformStamped(header=header, child_frame_id=child), msg_from_pose(pose)
        each.transform.translation = Vector3(
            x=pose.position.x, y=pose.position.y, z=pose.position.z
        )
        each.transform.rotation = pose.orientation
        transforms.append(each)
    return TFMessage(transforms=transforms)


def tree_of(*links, now=10.0):
    tree = TransformTree(1.0, {"the clock": now})
    for parent, child, pose, stamp in links:
        if stamp is None:
            tree.add_static(child, Link(0.0, parent, pose))
        else:
            tree.add(child, Link(stamp, parent, pose))
    return tree


@pytest.mark.parametrize("length", range(1, 9))
def test_the_bytes_are_read_as_rclpy_writes_them(length):
    links = [("/" + "p" * length, "tässe", at(1, 2, 3, 0.5), 7.25), ("a", "c" * length, at(4), 8.0)]
    expected = [(child, Link(t, parent.lstrip("/"), pose)) for parent, child, pose, t in links]
    assert list(read_transforms(serialize_message(message(*links)))) == expected


def test_big_endian_bytes():
    data = struct.pack(">4xIiII2s2xI2s6x7d", 1, 3, 0, 2, b"a", 2, b"b", *at(1))
    assert list(read_transforms(data)) == [("b", Link(3.0, "a", at(1)))]


def test_a_chain_runs_up_and_down_the_tree():
    tree = tree_of(
        ("world", "base", at(1, 0, 0, math.pi / 2), None),
        ("world", "camera", at(0, 0, 2, math.pi), None),
        ("camera", "cup", at(-1, -0.5, -2), 9.9),
    )
    assert same(tree.frame_pose("/cup", "base"), at(0.5, 0, 0, math.pi / 2))


def test_a_camera_on_the_hand_is_taken_where_it_was_when_it_saw_the_object():
    tree = tree_of(
        ("base", "hand", at(0.0), 9.6),
        ("base", "hand", at(0.4, yaw=math.pi * 2 / 3), 10.0),
        ("hand", "cup", at(1.0), 9.9),
    )
    assert same(tree.frame_pose("cup", "base"), at(0.3, 1.0, 0, math.pi / 2))


def test_a_stamp_before_the_history_counts_only_for_a_frame_that_stands():
    still = tree_of(("base", "hand", at(1), 9.8), ("base", "hand", at(1), 10.0))
    assert same(still.frame_pose("hand", "base", 9.7), at(1))
    moving = tree_of(("base", "hand", at(1), 9.8), ("base", "hand", at(1.1), 10.0))
    for tree, stamp in [(moving, 9.7), (still, 5.0), (still, 10.1)]:
        with pytest.raises(Fault, match="only at times from 9.800 to 10.000 s"):
            tree.frame_pose("hand", "base", stamp)


def test_a_restarted_simulation_starts_a_new_history():
    tree = tree_of(("base", "cup", at(1), 500.0), ("base", "cup", at(2), 10.0))
    assert same(tree.frame_pose("cup", "base"), at(2))


@pytest.mark.parametrize("late", [9.7, 7.0, 0.5])
def test_a_transform_that_arrives_late_takes_its_place_in_the_history(late):
    links = [("base", "hand", at(stamp), stamp) for stamp in (9.6, 9.8, 10.0, late)]
    tree = tree_of(*links)
    assert same(tree.frame_pose("hand", "base"), at(10.0))
    for stamp in (late, 9.65, 9.9):
        assert same(tree.frame_pose("hand", "base", stamp), at(stamp))


def test_an_object_that_is_picked_up_keeps_its_past():
    tree = tree_of(
        ("base", "hand", at(z=1), None),
        ("base", "cup", at(0.1), 9.0),
        ("hand", "cup", at(0.3), 10.0),
        ("base", "cup", at(0.2), 9.5),
    )
    assert same(tree.frame_pose("cup", "base"), at(0.3, z=1))
    assert same(tree.frame_pose("cup", "base", 9.25), at(0.15))
    assert same(tree.frame_pose("cup", "base", 9.9), at(0.2))


@pytest.mark.parametrize("stamps", [(3.0, None), (None, 10.0)])
def test_a_frame_is_on_the_topic_on_which_it_came_last(stamps):
    tree = tree_of(("base", "cup", at(1), stamps[0]), ("base", "cup", at(2), stamps[1]))
    assert same(tree.frame_pose("cup", "base"), at(2))


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ([], "no transform has come"),
        ([("base", "mug", at(), None)], "no frame 'cup'; it has base, mug"),
        ([("world", "cup", at(), None)], "no frame 'base'"),
        ([("base", "a", at(), None), ("b", "cup", at(), None)], "one ends at 'b'"),
        ([("base", "cup", at(), None), ("cup", "base", at(), None)], "loop"),
        ([("base", "cup", at(), 7.0)], "'base' to 'cup' is stale: it is 3.0 s old"),
        ([("base", "cup", at(), 17.0)], "7.0 s ahead"),
        ([("base", "a", at(), 7.0), ("a", "cup", at(), 10.0)], "'base' to 'a' is stale"),
        ([("base", "cup", at(math.nan), 10.0)], "finite"),
        ([("base", "cup", (0.0,) * 7, None)], "norm 1"),
    ],
)
def test_refusals_name_their_cause(links, cause):
    with pytest.raises(Fault, match=cause) as caught:
        tree_of(*links).frame_pose("cup", "base")
    assert caught.value.code == Code.WRONG_FRAME


class World:
    """A camera 1 m above the base, which sees a cup at 50 Hz."""

    def __init__(self, node):
        self.node, self.cup, self.simulated, self.closing = node, at(0.1), False, False
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.static = node.create_publisher(TFMessage, "/tf_static", latched)
        self.static.publish(message(("base", "camera", at(z=1, yaw=math.pi / 2), 0)))
        self.tf = node.create_publisher(TFMessage, "/tf", 100)
        self.publishing = threading.Lock()
        self._clock, self._start = node.create_publisher(Clock, "/clock", 1), time.time()

    def run(self):
        while not self.closing:
            now = time.time() - self._start * self.simulated
            if self.simulated:
                self._clock.publish(Clock(clock=msg_from_time(round(now * 1e9))))
            with self.publishing:
                if cup := self.cup:
                    self.tf.publish(message(("camera", "cup", cup, now)))
            time.sleep(0.02)


@pytest.fixture
def world(bare_rig):
    own = f"/tf_{secrets.token_hex(4)}"
    remaps = [x for name in ("/tf", "/tf_static", "/clock") for x in ("-r", f"{name}:={own}{name}")]
    node = Node("listener", context=bare_rig.context, cli_args=["--ros-args", *remaps])
    world = World(node)
    thread = threading.Thread(target=world.run)
    thread.start()
    with Spinner(node):
        yield world
    world.closing = True
    thread.join()
    node.destroy_node()


@pytest.mark.parametrize("simulated", [False, True])
def test_a_frame_is_found_and_then_goes_stale(world, simulated):
    world.simulated = simulated
    transforms = Transforms(world.node, max_age=0.5, patience=20)
    assert same(transforms.frame_pose("cup", "base"), at(0, 0.1, 1, math.pi / 2))
    snapshot = transforms.snapshot()
    world.cup = None
    time.sleep(0.7)
    transforms._patience = 0.2
    with pytest.raises(Fault, match="'camera' to 'cup' is stale"):
        transforms.frame_pose("cup", "base")
    assert same(snapshot.frame_pose("cup", "camera"), at(0.1))


def test_a_stamped_pose_subscribes_only_if_it_needs_tf(world):
    transforms = Transforms(world.node, patience=20)
    pose = PoseStamped(pose=msg_from_pose(at(0.2)))
    for pose.header.frame_id in ("", "/base"):
        assert np.array_equal(transforms.pose_in(pose, "base"), at(0.2))
    assert not list(world.node.subscriptions)
    pose.header.frame_id = "cup"
    for pose.header.stamp in (msg_from_time(0), msg_from_time(time.time_ns())):
        assert same(transforms.pose_in(pose, "base"), at(0, 0.3, 1, math.pi / 2))
    pose.pose.position.x = math.inf
    with pytest.raises(PoseDmpError, match="the bowl is .*finite"):
        transforms.pose_in(pose, "base", "the bowl")


def test_a_move_that_a_flood_pushed_out_of_the_queue_is_not_missed(world):
    transforms = Transforms(world.node, max_age=1000, patience=20)
    # By way of the static link, whose arrival in mid-flood would empty the queue in time.
    transforms.frame_pose("cup", "base")
    with world.publishing:
        world.cup = None
    world.tf.publish(message(("camera", "cup", at(0.5), time.time())))
    flood = serialize_message(message(("base", "hand", at(), time.time())))
    for _ in range(2500):
        world.tf.publish(flood)
    transforms._patience = 0.1
    with pytest.raises(Fault, match="no frame 'cup'"):
        transforms.frame_pose("cup", "camera")


def test_a_frame_moves_from_tf_to_tf_static_and_is_followed_without_waiting(world):
    transforms = Transforms(world.node, max_age=0.5, patience=20)
    with pytest.raises(Fault, match="no frame 'mug'"):
        transforms.newest_pose("mug", "base")
    transforms.frame_pose("cup", "base")
    world.cup = None
    time.sleep(0.6)
    world.static.publish(message(("base", "cup", at(0.7), 0)))
    assert same(transforms.frame_pose("cup", "base"), at(0.7))
    world.cup = at(0.2)
    until(lambda: same(transforms.frame_pose("cup", "camera"), at(0.2)))


@pytest.mark.filterwarnings("error::pose_dmp_ros.PoseDmpWarning")
@pytest.mark.parametrize("frame", ["", "camera"])
def test_a_pose_that_was_stamped_long_ago_is_warned_of(world, frame):
    world.simulated = True
    transforms = Transforms(world.node, patience=20)
    pose = PoseStamped(header=Header(frame_id=frame), pose=msg_from_pose(at(0.2)))
    for pose.header.stamp in (msg_from_time(time.time_ns()), msg_from_time(10**8)):
        transforms.pose_in(pose, "base")  # a warning would be an error
    pose.header.stamp = msg_from_time(time.time_ns() - 3600 * 10**9)
    with pytest.warns(PoseDmpWarning, match=r"the stamp of the cup is 360\d.\d s old by the wall"):
        transforms.pose_in(pose, "base", "the cup")
