"""Bags written by rosbags' own writers, with synthetic poses."""

import numpy as np
import pytest
from recording_forms import POSES, TIMES
from synthetic import HOME

rosbag1 = pytest.importorskip("rosbags.rosbag1")
rosbag2 = pytest.importorskip("rosbags.rosbag2")
typesys = pytest.importorskip("rosbags.typesys")

EPOCH = 1_700_000_000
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

    def define(self, name, definition):
        self.store.register(typesys.get_types_from_msg(definition, f"arm_msgs/msg/{name}"))
        return self.store.types[f"arm_msgs/msg/{name}"]

    def each(self, topic, make, *series, times=TIMES):
        """`make` gets a header, and an item of each series."""
        for time, *items in zip(times, *series, strict=True):
            header = self.stamped("PoseStamped", time, HOME).header
            self.messages.append((topic, time, make(header, *items)))
        return self

    def joints(self, names, rows, times=TIMES, topic="/joint_states"):
        def state(header, row):
            values = np.array(row, dtype=float)
            return self.new(
                "JointState", header, names, values, 9 + values, values[:0], package="sensor_msgs"
            )

        return self.each(topic, state, rows, times=times)

    def write(self, compression=None):
        if self.ros1:
            writer, serialize = rosbag1.Writer(self.path), self.store.serialize_ros1
            if compression:
                writer.set_compression(writer.CompressionFormat[compression])
        else:
            plugin = rosbag2.StoragePlugin[self.storage.upper()]
            writer = rosbag2.Writer(self.path, version=8, storage_plugin=plugin)
            serialize = self.store.serialize_cdr
            if compression:
                mode = rosbag2.CompressionMode[compression]
                writer.set_compression(mode, rosbag2.CompressionFormat.ZSTD)
        connections = {}
        with writer:
            for topic, time, message in sorted(self.messages, key=lambda entry: entry[1]):
                kind = message.__msgtype__
                if topic not in connections:
                    connections[topic] = writer.add_connection(topic, kind, typestore=self.store)
                received = EPOCH * 10**9 + round(time * 1e9)
                writer.write(connections[topic], received, serialize(message, kind))
        return self.path
