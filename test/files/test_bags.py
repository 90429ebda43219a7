"""Bags written by rosbags' own writers, with synthetic poses."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move_poses, shifted

from pose_dmp_ros import PoseDmpError, PoseDmpWarning, read_recording

rosbag1 = pytest.importorskip("rosbags.rosbag1")
rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")

pytestmark = pytest.mark.filterwarnings("error::pose_dmp_ros.PoseDmpWarning")

EPOCH = 1_700_000_000
TIMES = np.linspace(0, 2, 41)
POSES = move_poses(HOME, [0.3, -0.2, 0.1], [0.3, 0.5, -0.8], TIMES / 2)
TF = "tf2_msgs/msg/TFMessage"


class Bag:
    def __init__(self, folder, storage="mcap"):
        self.ros1, self.storage, self.messages = storage == "ros1", storage, []
        self.path = folder / ("take.bag" if self.ros1 else "take")
        stores = typesys.Stores
        self.store = typesys.get_typestore(stores.ROS1_NOETIC if self.ros1 else stores.ROS2_HUMBLE)
        if TF not in self.store.types:
            definition = "geometry_msgs/TransformStamped[] transforms"
            self.store.register(typesys.get_types_from_msg(definition, TF))

    def new(self, name, *fields, package="geometry_msgs"):
        return self.store.types[f"{package}/msg/{name}"](*fields)

    def stamped(self, kind, time, pose, frame="base", child="tool"):
        new, zero = self.new, self.new("Vector3", 0.0, 0.0, 0.0)
        seconds = divmod(0 if time is None else EPOCH * 10**9 + round(time * 1e9), 10**9)
        stamp = new("Time", *seconds, package="builtin_interfaces")
        header = new("Header", *[0] * self.ros1, stamp, frame, package="std_msgs")
        turn = new("Quaternion", *pose[3:])
        plain = new("Pose", new("Point", *pose[:3]), turn)
        covariant = new("PoseWithCovariance", plain, np.zeros(36))
        if kind == "TransformStamped":
            return new(kind, header, child, new("Transform", new("Vector3", *pose[:3]), turn))
        if kind == "Odometry":
            twist = new("TwistWithCovariance", new("Twist", zero, zero), np.zeros(36))
            return new(kind, header, child, covariant, twist, package="nav_msgs")
        return new(kind, header, plain if kind == "PoseStamped" else covariant)

    def poses(self, topic, kind="PoseStamped", poses=POSES, stamps=True):
        for i, (time, pose) in enumerate(zip(TIMES, poses, strict=True)):
            late = 0.01 * (i % 3) if stamps else 0
            message = self.stamped(kind, time if stamps else None, pose)
            self.messages.append((topic, time + late, message))
        return self

    def link(self, parent, child, poses, times=TIMES, topic="/tf"):
        for time, pose in zip(times, poses, strict=True):
            transform = self.stamped("TransformStamped", time, pose, parent, child)
            self.messages.append((topic, time, self.store.types[TF]([transform])))
        return self

    def write(self):
        if self.ros1:
            writer, serialize = rosbag1.Writer(self.path), self.store.serialize_ros1
        else:
            plugin = rosbag2.StoragePlugin[self.storage.upper()]
            writer = rosbag2.Writer(self.path, version=8, storage_plugin=plugin)
            serialize = self.store.serialize_cdr
        connections = {}
        with writer:
            for topic, time, message in sorted(self.messages, key=lambda entry: entry[1]):
                kind = message.__msgtype__
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=self.store)
                received = EPOCH * 10**9 + round(time * 1e9)
                writer.write(connections[topic], received, serialize(message, kind))
        return self.path


def assert_right(recording, poses=POSES, frame="base"):
    assert recording.times == pytest.approx(TIMES, abs=1e-8)
    assert (gap(recording.poses, poses) < 1e-9).all()
    assert recording.frame == frame


def composed(a, b):
    a, b = (np.array(poses) for poses in np.broadcast_arrays(a, b))
    turn = Rotation.from_quat(a[:, 3:])
    orientations = (turn * Rotation.from_quat(b[:, 3:])).as_quat()
    return np.hstack([a[:, :3] + turn.apply(b[:, :3]), orientations])


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
@pytest.mark.parametrize(
    "kind", ["PoseStamped", "PoseWithCovarianceStamped", "Odometry", "TransformStamped"]
)
def test_every_message_in_every_storage(tmp_path, storage, kind):
    assert_right(read_recording(Bag(tmp_path, storage).poses("/pose", kind).write()))


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_the_data_file_is_enough(tmp_path, storage):
    folder = Bag(tmp_path, storage).poses("/pose").write()
    (folder / "metadata.yaml").unlink()
    assert_right(read_recording(folder))
    assert_right(read_recording(next(folder.iterdir())))


def test_several_topics_are_listed(tmp_path):
    path = Bag(tmp_path).poses("/arm").poses("/cup", "Odometry", POSES[::-1]).write()
    with pytest.raises(PoseDmpError, match="several topics.*--topic from: /arm, /cup"):
        read_recording(path)
    with pytest.raises(PoseDmpError, match="no poses on '/leg'.*/arm, /cup"):
        read_recording(path, topic="/leg")
    assert_right(read_recording(path, topic="arm"))
    assert_right(read_recording(path, topic="/cup"), POSES[::-1])


def test_zero_stamps_give_way_to_the_bags_times(tmp_path):
    with pytest.warns(PoseDmpWarning, match="stamps are all zero; took the bag's own times"):
        assert_right(read_recording(Bag(tmp_path).poses("/pose", stamps=False).write()))


def test_a_bag_without_any_times_needs_a_rate(tmp_path):
    bag = Bag(tmp_path).poses("/pose", stamps=False)
    bag.messages = [(topic, time / 1000, message) for topic, time, message in bag.messages]
    with pytest.raises(PoseDmpError, match="all zero.*only 2 ms.*--rate"):
        read_recording(bag.write())
    assert_right(read_recording(bag.path, rate=20))


def test_a_bag_in_millimetres_needs_the_unit(tmp_path):
    path = Bag(tmp_path).poses("/pose", poses=POSES * [1e3, 1e3, 1e3, 1, 1, 1, 1]).write()
    with pytest.raises(PoseDmpError, match="--unit"):
        read_recording(path)
    assert_right(read_recording(path, unit="mm"))


@pytest.mark.parametrize("storage", ["mcap", "ros1"])
def test_a_chain_on_tf(tmp_path, storage):
    def elbow(times):  # at a steady rate, so that interpolating it is exact
        return np.array([shifted(HOME, (0.1 * t, 0, 0), (0, 0.4 * t, 0)) for t in times])

    mount, slower = shifted(HOME, (1, 2, 0), (0.2, 0, 1)), np.linspace(-0.1, 2.1, 8)
    bag = Bag(tmp_path, storage).link("world", "base", [mount], [0], "/tf_static")
    bag.link("base", "elbow", elbow(slower), slower).link("elbow", "tool", POSES)
    path, in_base = bag.write(), composed(elbow(TIMES), POSES)
    assert_right(read_recording(path, topic="tool", frame="base"), in_base)
    with pytest.warns(PoseDmpWarning, match="took the pose of tool in world"):
        assert_right(read_recording(path), composed(mount, in_base), "world")
    backwards = read_recording(path, topic="base", frame="tool")
    assert (gap(composed(in_base, backwards.poses), [0, 0, 0, 0, 0, 0, 1]) < 1e-9).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "several frames on /tf move.*cup, left, right"),
        ({"topic": "hand"}, "no topic or frame 'hand'.*base, cup, left"),
        ({"topic": "left", "frame": "map"}, "no frame 'map'"),
        ({"topic": "left", "frame": "table"}, "no chain on /tf joins 'table' and 'left'"),
        ({"topic": "cup"}, "no motion of 'cup' in 'table'"),
    ],
)
def test_unclear_frames_are_refused(tmp_path, options, message):
    bag = Bag(tmp_path).link("base", "left", POSES).link("base", "right", POSES[::-1])
    bag.link("table", "cup", [HOME], [0], "/tf_static")
    with pytest.raises(PoseDmpError, match=message):
        read_recording(bag.write(), **options)


def test_a_bag_without_poses_says_what_it_has(tmp_path):
    bag = Bag(tmp_path)
    bag.messages.append(("/chat", 0, bag.new("String", "hello", package="std_msgs")))
    with pytest.raises(PoseDmpError, match=r"no PoseStamped.*has /chat \(std_msgs/msg/String\)"):
        read_recording(bag.write())


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
def test_a_damaged_bag_is_named(tmp_path, storage):
    path = Bag(tmp_path, storage).poses("/pose").write()
    file = path if path.is_file() else next(path.glob("take*"))
    file.write_bytes(file.read_bytes()[:2000])
    with pytest.raises(PoseDmpError, match="take.*: cannot read the bag"):
        read_recording(path)


def test_a_folder_that_is_no_bag(tmp_path):
    with pytest.raises(PoseDmpError, match="not a ROS 2 bag"):
        read_recording(tmp_path)
