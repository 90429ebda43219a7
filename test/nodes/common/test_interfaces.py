"""The interfaces that `./dev` generates stand-ins for, against a reader that is not ROS."""

import json
from pathlib import Path

import pytest
from ament_index_python import get_package_share_directory
from geometry_msgs.msg import TransformStamped
from rclpy.serialization import serialize_message

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.nodes.common.messages.interfaces import import_interface

# The first digits of each type's hash, which covers its name and all its fields.
# rosbags computed them from the definitions in the Jazzy branch of control_msgs.
HASHES = {
    "GripperCommand": ["607d9f41eb241e19", "bf512d5aa6a0e4fe", "8f7c520077bab528"],
    "ParallelGripperCommand": ["412807b6b6acf2bf", "51acbcd62aa44097", "ed6f7c4e5aea7f96"],
}


def hash_of(name, part=""):
    package, rest = name.split("/", 1)
    file = Path(get_package_share_directory(package), f"{rest}.json")
    if not file.exists():
        pytest.skip("Humble has no type hashes")
    rows = json.loads(file.read_text())["type_hashes"]
    return next(row["hash_string"] for row in rows if row["type_name"] == name + part)


@pytest.mark.parametrize("action", HASHES)
def test_the_gripper_actions_are_those_of_control_msgs(action):
    name = f"control_msgs/action/{action}"
    hashes = [hash_of(name, part) for part in ("_Goal", "_Result", "_Feedback")]
    assert [each.removeprefix("RIHS01_")[:16] for each in hashes] == HASHES[action]
    assert import_interface(name).__name__ == action


def test_rosbags_reads_our_transforms():
    typesys = pytest.importorskip("rosbags.typesys")
    store, name = typesys.get_typestore(typesys.Stores.ROS2_JAZZY), "tf2_msgs/msg/TFMessage"
    sent = TransformStamped(child_frame_id="cup")
    sent.transform.translation.y = 0.25
    data = serialize_message(import_interface(name)(transforms=[TransformStamped(), sent]))
    read = store.deserialize_cdr(data, name).transforms[1]
    assert (read.child_frame_id, read.transform.translation.y) == ("cup", 0.25)
    assert hash_of(name) == store.hash_rihs01(name)


@pytest.mark.parametrize("name", ["no_msgs/msg/Thing", "std_msgs/msg/Thing"])
def test_a_missing_interface_names_its_package(name, monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with pytest.raises(PoseDmpError, match=f"{name} is not installed.*install ros-humble-.*-msgs"):
        import_interface(name)
