"""Live teaching with a gripper, objects on TF and joint angles, on the real node."""

import shlex
import time
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, TransformStamped, WrenchStamped
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import until
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool, String
from std_srvs.srv import Trigger
from synthetic import HOME, gap, move_poses, profile

from pose_dmp_ros import Library, PoseDmpError, PoseDmpWarning, read_recording
from pose_dmp_ros.msg import LearnOptions, NamedPose
from pose_dmp_ros.nodes.common.messages.conversions import msg_from_pose, msg_from_time
from pose_dmp_ros.nodes.common.messages.wire import stamped_writer
from pose_dmp_ros.nodes.library.parameters import PARAMETERS
from pose_dmp_ros.nodes.library.stroke import check_stroke, stroke_of, widths_at
from pose_dmp_ros.srv import StopRecording

X, Y, Z = np.eye(3)
TIMES = np.arange(300) / 50  # two moves of 2 s, and a pause from 2.5 s to 3.5 s
FIRST, SECOND = profile((TIMES - 0.5) / 2), profile((TIMES - 3.5) / 2)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
KNUCKLE = "robotiq_85_left_knuckle_joint"
ROBOTIQ = {"gripper.open_width": 0.085, "gripper.open_position": 0, "gripper.closed_position": 0.8}
DEFAULTS = {parameter.name: parameter.default for parameter in PARAMETERS}
LIMIT = '<axis xyz="0 0 1"/><limit lower="-3" upper="3" velocity="2" effort="9"/>'
URDF = f"""<robot name="planar">
  <link name="foot"/><link name="upper"/><link name="lower"/><link name="tool"/>
  <joint name="shoulder" type="revolute"><parent link="foot"/><child link="upper"/>{LIMIT}</joint>
  <joint name="elbow" type="revolute"><parent link="upper"/><child link="lower"/>
    <origin xyz="0.4 0 0"/>{LIMIT}</joint>
  <joint name="wrist" type="fixed"><parent link="lower"/><child link="tool"/>
    <origin xyz="0.3 0 0"/></joint>
</robot>"""


def start(rig, publish):
    """Call start_recording while `publish(stamp, 0)` shows the first sample."""
    client = rig.client(Trigger, "primitive_library/start_recording")
    until(client.service_is_ready, 60)
    started, stamp = client.call_async(Trigger.Request()), 10**18
    while not started.done():
        publish(stamp := stamp + 20_000_000, 0)
        time.sleep(0.02)
    return started.result(), stamp


def show(publish, stamp):
    for i in range(len(TIMES)):
        publish(stamp + (i + 1) * 20_000_000, i)
        time.sleep(0.004)
    time.sleep(0.1)


def stop(rig, **options):
    service = "primitive_library/stop_recording"
    return rig.call(StopRecording, service, options=LearnOptions(**options))


def test_poses_with_gripper_commands_and_objects_from_tf(bare_rig):
    tf = pytest.importorskip("tf2_msgs.msg")
    rig, library = bare_rig, Library(bare_rig.folder / "library")
    poses = rig.node.create_publisher(PoseStamped, "current_pose", 2000)
    commands = rig.node.create_publisher(Bool, "close", 10)
    frames = rig.node.create_publisher(tf.TFMessage, "tf", 10)
    parameters = {"library_path": str(library.path), "teaching.gripper_topic": "close"}
    rig.start("primitive_library", **parameters)
    write, marker = stamped_writer(PoseStamped, "base_link"), "marker_7"
    shown = move_poses(HOME, 0.2 * X, 0 * Z, (TIMES - 0.5) / 2)
    shown[:, 2] += 0.1 * SECOND

    def publish(stamp, i):
        poses.publish(write(stamp, shown[i]))
        if i == 150:
            commands.publish(Bool(data=True))
        block = TransformStamped(child_frame_id=marker)
        block.header.frame_id, block.header.stamp = "base_link", msg_from_time(time.time_ns())
        block.transform.translation.x, block.transform.translation.z = 0.6, float(shown[i, 2])
        frames.publish(tf.TFMessage(transforms=[block]))

    started, stamp = start(rig, publish)
    assert started.success, started.message
    until(commands.get_subscription_count)
    show(publish, stamp)
    misspelt = stop(rig, object_frames=["blok"])
    assert not misspelt.success and "no frame 'blok'" in misspelt.message
    assert Path(misspelt.recording_file).exists()

    tray = [0.3, -0.2, 0, 0, 0, 0, 1]
    given = [NamedPose(name="a tray", pose=msg_from_pose(tray))]
    response = stop(rig, names=["pick", "lift"], objects=given, object_frames=[f"block={marker}"])
    assert response.success, response.message
    pick, lift = library.get("pick"), library.get("lift")
    assert (pick.grip.start, pick.gripper, pick.grip.switch, lift.gripper) == (0, 1, True, None)
    assert pick.goal[:3] == pytest.approx([0.6, 0, 0.4], abs=1e-3)
    # The block was lifted in the demonstration; it counts as it lay at the start.
    assert lift.objects["block"] == pytest.approx([0.6, 0, 0.4, 0, 0, 0, 1])
    assert lift.objects["a tray"].tolist() == tray

    raw = Path(response.recording_file)
    comment = shlex.split(raw.read_text().splitlines()[1])
    assert comment == ["#", "--object", "a tray", *map(str, tray)]
    again = read_recording(raw, objects={"block": tray})
    assert again.gripper[[0, -1]].tolist() == [0, 1]
    assert {name: at.tolist() for name, at in again.objects.items()} == dict.fromkeys(
        ("a tray", "block"), tray
    )
    assert read_recording(raw, gripper="").gripper is None


def test_joint_states_with_a_urdf_and_fingers_in_their_own_messages(bare_rig):
    pytest.importorskip("pinocchio")
    rig, library = bare_rig, Library(bare_rig.folder / "library")
    rig.node.create_publisher(String, "robot_description", LATCHED).publish(String(data=URDF))
    states = rig.node.create_publisher(JointState, "joint_states", 2000)
    teaching = {"teaching.tip": "tool", "teaching.gripper": "finger_joint1"}
    rig.start("primitive_library", library_path=str(library.path), **teaching)
    fingers = 0.04 - 0.025 * np.clip((TIMES - 2.6) / 0.8, 0, 1)

    def send(stamp, **positions):
        state = JointState(name=list(positions), position=list(map(float, positions.values())))
        state.header.stamp = msg_from_time(stamp)
        states.publish(state)

    def publish_arm(stamp, i):
        send(stamp, elbow=np.pi / 2 * SECOND[i], shoulder=np.pi / 2 * FIRST[i])

    def publish(stamp, i):
        publish_arm(stamp, i)
        send(stamp, finger_joint1=fingers[i], finger_joint2=fingers[i])

    refused, _ = start(rig, publish_arm)
    assert not refused.success
    assert "no position of finger_joint1" in refused.message and "elbow" in refused.message
    started, stamp = start(rig, publish)
    assert started.success, started.message
    show(publish, stamp)
    response = stop(rig, names=["swing", "bend"])
    assert response.success, response.message
    swing, bend = library.get("swing"), library.get("bend")
    assert (swing.frame, swing.grip.start) == ("foot", 0.08)
    assert swing.gripper == pytest.approx(0.03)
    assert swing.goal[:3] == pytest.approx([0, 0.7, 0], abs=1e-3)
    assert (gap(bend.goal, [-0.3, 0.4, 0, 0, 0, 1, 0]) < 1e-3).all()

    raw = Path(response.recording_file)
    assert raw.read_text().splitlines()[1].endswith("qw,shoulder,elbow,gripper")
    assert (gap(read_recording(raw, gripper="gripper").poses[-1], bend.goal) < 1e-3).all()


def test_forces_are_recorded_and_learned_when_asked_for(bare_rig):
    rig, library = bare_rig, Library(bare_rig.folder / "library")
    poses = rig.node.create_publisher(PoseStamped, "current_pose", 2000)
    wrenches = rig.node.create_publisher(WrenchStamped, "ft", 2000)
    sensor = {"wrench_topic": "ft", "wrench_sign": "felt", "wrench_axes": "base"}
    parameters = {f"contact.{name}": value for name, value in sensor.items()}
    rig.start("primitive_library", library_path=str(library.path), **parameters)
    shown = move_poses(HOME, 0.2 * X, 0 * Z, TIMES / TIMES[-1])
    write_pose, write_wrench = (stamped_writer(k, "base") for k in (PoseStamped, WrenchStamped))

    def publish(stamp, i):
        poses.publish(write_pose(stamp, shown[i]))
        wrenches.publish(write_wrench(stamp, (1, 0, 2 + 7 * (TIMES[i] > 3), 0, 0, 0)))

    stamp = start(rig, publish)[1]
    until(wrenches.get_subscription_count)
    show(publish, stamp)
    response = stop(rig, names=["near", "wipe"], wrench="force:applied:base")
    assert response.success, response.message
    assert [each.force for each in response.primitives] == pytest.approx([0, 7], abs=0.1)
    assert np.abs(library.get("wipe").forces - [0, 0, -7]).max() < 0.1


def test_a_robotiqs_radians_become_widths(bare_rig):
    rig, library = bare_rig, Library(bare_rig.folder / "library")
    poses = rig.node.create_publisher(PoseStamped, "current_pose", 2000)
    states = rig.node.create_publisher(JointState, "joint_states", 2000)
    parameters = {"teaching.gripper": KNUCKLE, **ROBOTIQ}
    rig.start("primitive_library", library_path=str(library.path), **parameters)
    write, shown = stamped_writer(PoseStamped, "base"), move_poses(HOME, 0.2 * X, Z, TIMES / 2)

    def publish(stamp, i):
        poses.publish(write(stamp, shown[i]))
        state = JointState(name=[KNUCKLE], position=[0.25 * float(profile(TIMES[i] - 3))])
        state.header.stamp = msg_from_time(stamp)
        states.publish(state)

    show(publish, start(rig, publish)[1])
    response = stop(rig, names=["pick"])
    assert response.success, response.message
    grip = library.get("pick").grip
    assert (grip.start, grip.end) == pytest.approx((0.085, 0.085 * (1 - 0.25 / 0.8)))


@pytest.mark.parametrize(("joint", "urdf"), [(KNUCKLE, ""), ("finger_joint", ""), ("elbow", URDF)])
def test_an_angle_is_refused_without_the_grippers_profile(joint, urdf):
    for kind in ("franka", "parallel"):
        with pytest.raises(PoseDmpError, match=f"{joint} is an angle.*gripper.open_position"):
            stroke_of([joint], DEFAULTS | {"gripper.kind": kind}, urdf)


def test_a_joint_whose_unit_is_unknown_or_that_leaves_its_stroke_is_told_of():
    with pytest.warns(PoseDmpWarning, match="took jaw as the whole width in metres"):
        assert stroke_of(["jaw"], DEFAULTS, "") is None
    stroke = stroke_of(["jaw"], DEFAULTS | {"gripper.kind": "parallel"}, "")
    assert widths_at(stroke, np.array([0.04, 0.015])) == pytest.approx([0.08, 0.03])
    with pytest.raises(PoseDmpError, match="jaw runs from 0 to 0.25, but .* open at 0.04"):
        check_stroke(stroke, "jaw", np.array([0, 0.25]))
