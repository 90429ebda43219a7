"""Our CDR bytes against rclpy's own serialisation, and the two ways of taking messages."""

import struct

import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message, serialize_message
from rig import until
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header, String

from pose_dmp_ros.nodes.common.inputs import polling
from pose_dmp_ros.nodes.common.messages import wire
from pose_dmp_ros.nodes.common.messages.conversions import (
    msg_from_pose,
    msg_from_time,
    msg_from_twist,
)

POSE = (0.1, -0.2, 0.3, 0.5, -0.5, 0.5, 0.5)
STAMP = 1_800_000_000_123_456_789


@pytest.mark.parametrize("frame", ["panda_link0"[:n] for n in range(10)] + ["bäse"])
def test_stamped_messages_for_every_padding(frame):
    header = Header(stamp=msg_from_time(STAMP), frame_id=frame)
    pose = PoseStamped(header=header, pose=msg_from_pose(POSE))
    twist = TwistStamped(header=header, twist=msg_from_twist(POSE[:6]))
    for message, numbers in ((pose, POSE), (twist, POSE[:6])):
        kind = type(message)
        assert (
            deserialize_message(wire.stamped_writer(kind, frame)(STAMP, numbers), kind) == message
        )
        assert wire.read_stamped(kind, serialize_message(message)) == (STAMP, frame, numbers)


def test_a_big_endian_pose_is_read():
    data = struct.pack(">4xiII4s7d", 12, 34, 4, b"map", *POSE)
    assert wire.read_stamped(PoseStamped, data) == (12_000_000_034, "map", POSE)


def test_the_plain_twist_and_the_clock():
    assert deserialize_message(wire.write_twist(0, POSE[:6]), Twist) == msg_from_twist(POSE[:6])
    clock = Clock(clock=msg_from_time(STAMP))
    assert deserialize_message(wire.write_clock(STAMP), Clock) == clock
    assert wire.read_clock(serialize_message(clock)) == STAMP


@pytest.mark.parametrize("private_call_works", [True, False])
def test_an_inbox_delivers_in_order_with_or_without_the_private_call(
    bare_rig, monkeypatch, private_call_works
):
    if not private_call_works:
        monkeypatch.setattr(polling, "take_directly", lambda subscription: subscription.gone)
    inbox = polling.Inbox(bare_rig.node, String, "words", QoSProfile(depth=10))
    publisher = bare_rig.node.create_publisher(String, "words", 10)
    until(publisher.get_subscription_count)
    for word in "abc":
        publisher.publish(String(data=word))
    assert [deserialize_message(until(inbox.take), String).data for _ in "abc"] == list("abc")
    assert inbox.take() is None
