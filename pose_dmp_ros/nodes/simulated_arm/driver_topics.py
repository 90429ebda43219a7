"""What a real arm's driver and a camera would publish: the URDF, the joints, and frames on TF."""

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import JointState
from std_msgs.msg import String

from ...errors import PoseDmpError
from ...geometry.pose import Floats
from ...sim.scene import Scene
from ...sim.simulator import Simulator
from ..common.messages.conversions import msg_from_time
from ..common.messages.interfaces import import_interface

_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class DriverTopics:
    def __init__(self, node: Node, scene: Scene, frame: str) -> None:
        self._scene, self._frame = scene, frame
        self._description = node.create_publisher(String, "robot_description", _LATCHED)
        self._description.publish(String(data=scene.robot.urdf))
        self._joints = node.create_publisher(JointState, "joint_states", 10)
        fingers = scene.robot.arm.fingers()
        self._names = [*scene.robot.arm.joint_names, *(finger.name for finger in fingers)]
        self._shares = [0.5 if finger.upper else -0.5 for finger in fingers]
        self._frames = None
        try:
            self._kind = import_interface("tf2_msgs/msg/TFMessage")
            self._frames = node.create_publisher(self._kind, "/tf", 10)
        except PoseDmpError as error:
            node.get_logger().warning(f"nothing is published on TF: {error}")

    def publish_joints(self, sim: Simulator, now: int) -> None:
        width, speed = (sim.hand.width, sim.hand.speed) if sim.hand else (0.0, 0.0)
        joints = JointState(
            name=self._names,
            position=[*sim.joint_positions.tolist(), *(share * width for share in self._shares)],
            velocity=[*sim.joint_velocities.tolist(), *(share * speed for share in self._shares)],
        )
        joints.header.stamp = msg_from_time(now)
        self._joints.publish(joints)

    def publish_frames(self, sim: Simulator, now: int) -> None:
        """The tip, and each body but the grains, under its name."""
        if self._frames is None:
            return
        bodies = [body for body in self._scene.cell.bodies.values() if not body.heap]
        loose = sim.loose_poses if any(body.loose for body in bodies) else {}
        poses = {body.name: loose.get(body.name, body.pose).tolist() for body in bodies}
        poses[self._scene.robot.arm.tip] = sim.pose
        transforms = [self._transform(name, pose, now) for name, pose in poses.items()]
        self._frames.publish(self._kind(transforms=transforms))

    def _transform(self, name: str, pose: Floats, now: int) -> TransformStamped:
        message = TransformStamped(child_frame_id=name)
        message.header.frame_id, message.header.stamp = self._frame, msg_from_time(now)
        at, turn = message.transform.translation, message.transform.rotation
        at.x, at.y, at.z, turn.x, turn.y, turn.z, turn.w = pose
        return message
