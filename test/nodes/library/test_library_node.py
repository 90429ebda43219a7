import math
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from rig import Rig, until
from std_srvs.srv import Trigger
from synthetic import HOME, gap, move, move_poses, profile, shifted

from benchmarks.takes import layout, misses, write_takes
from pose_dmp_ros import Library, learn, read_recording
from pose_dmp_ros.msg import LearnOptions, NamedPose
from pose_dmp_ros.nodes.common.messages.conversions import msg_from_pose, pose_from_msg
from pose_dmp_ros.nodes.common.messages.primitives import primitive_from_msg
from pose_dmp_ros.nodes.common.messages.wire import stamped_writer
from pose_dmp_ros.srv import (
    GetPrimitives,
    LearnPrimitives,
    ListPrimitives,
    RemovePrimitive,
    StopRecording,
)

X, Y, Z = np.eye(3)


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.start("primitive_library", library_path=str(rig.folder / "library"))
        rig.poses = rig.node.create_publisher(PoseStamped, "current_pose", 2000)
        yield rig


def call(rig, kind, service, **fields):
    return rig.call(kind, f"primitive_library/{service}", **fields)


def listed(rig):
    return [each.id for each in call(rig, ListPrimitives, "list").primitives]


@pytest.fixture
def table(tmp_path):
    shown = move(HOME, 0.2 * X, 0.5 * Z)
    rows = np.column_stack([shown.times, shown.poses])
    rows[50, 1] = math.nan
    np.savetxt(
        tmp_path / "reach.csv", rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw", comments=""
    )
    return str(tmp_path / "reach.csv")


def test_learn_list_get_and_remove(node, table):
    options = LearnOptions(name="reach", no_segment=True, kernels=20)
    learned = call(node, LearnPrimitives, "learn", files=[table], options=options)
    assert learned.success and "dropped 1" in learned.message
    (info,) = learned.primitives
    assert (info.id, info.duration, info.kernels, info.source) == ("reach", 2, 20, "reach.csv")
    assert (gap(pose_from_msg(info.goal), shifted(HOME, 0.2 * X, 0.5 * Z)) < 1e-9).all()

    again = call(node, LearnPrimitives, "learn", files=[table], options=options)
    assert not again.success and "already in" in again.message
    served = primitive_from_msg(call(node, GetPrimitives, "get", ids=["reach"]).primitives[0])
    stored = Library(node.folder / "library").get("reach")
    assert np.array_equal(served.path().coefficients, stored.path().coefficients)

    options = LearnOptions(name="part", from_time=0.2, to_time=1.9, cuts=[1.0])
    parts = call(node, LearnPrimitives, "learn", files=[table], options=options)
    assert [round(each.duration, 1) for each in parts.primitives] == [0.8, 0.9]
    assert list(parts.starts) == pytest.approx([0.2, 1.0])

    Library(node.folder / "library").save_task("tidy", "steps: [reach]")
    removed = call(node, RemovePrimitive, "remove", id="reach")
    assert removed.success and "the task tidy uses 'reach'" in removed.message
    assert "reach" not in listed(node)
    assert "unknown primitive '../x'" in call(node, RemovePrimitive, "remove", id="../x").message


def test_each_take_has_its_own_objects(node, tmp_path):
    files, objects = write_takes(tmp_path, "a phone by that bin")
    given = [NamedPose(name=name, pose=msg_from_pose(at)) for name, at in objects]
    options = LearnOptions(name="put", objects=given)
    learned = call(node, LearnPrimitives, "learn", files=files, gripper="width", options=options)
    assert learned.success and "does not depend on the object 'phone'" in learned.message
    served = call(node, GetPrimitives, "get", ids=[each.id for each in learned.primitives])
    scene = layout(np.random.default_rng(1), ("cube", "phone"))
    assert misses(list(map(primitive_from_msg, served.primitives)), scene).max() < 0.003


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"rate": math.nan}, "rate is nan"),
        ({"options": LearnOptions(kernels=-3)}, "kernels is -3"),
        ({"options": LearnOptions(stiffness=math.inf)}, "stiffness is inf"),
        ({"options": LearnOptions(names=["../up"])}, "cannot be an ID"),
        ({"options": LearnOptions(objects=[NamedPose(name="a")] * 2)}, "given twice"),
        ({"options": LearnOptions(objects=[NamedPose(name="")])}, "cannot name an object"),
        ({"urdf": "missing.urdf", "tip": "tool"}, "missing.urdf"),
        ({"files": []}, "no recording"),
        ({"files": ["missing.csv"]}, "missing.csv"),
    ],
)
def test_bad_requests_are_refused_by_name(node, table, fields, words):
    response = call(node, LearnPrimitives, "learn", **{"files": [table], **fields})
    assert not response.success and words in response.message


def test_the_node_sees_the_command_lines_work_and_names_a_damaged_file(node, table):
    folder = node.folder / "library"
    command = ["learn", table, "--library", str(folder), "--names", "typed"]
    subprocess.run([sys.executable, "-m", "pose_dmp_ros.cli", *command], check=True)
    (folder / "broken.json").write_text("{")
    response = call(node, ListPrimitives, "list")
    assert "typed" in listed(node) and response.success and "broken.json" in response.message


def test_the_options_of_reading_and_what_is_served(node, tmp_path):
    """A table without a header, with a rotation vector, a gripper and one bad row."""
    times = np.arange(150) / 50
    rows = np.zeros((150, 8))
    rows[:, 0], rows[:, 1], rows[:, 6] = times, 0.3 * profile(times / 2), 40
    rows[:, 7], rows[60, 2] = np.where(times < 2.5, 0.08, 0.03), 0.01
    np.savetxt(tmp_path / "bare.csv", rows, delimiter=",")
    cup = [0.3, 0, 0, 0, 0, 0, 1]
    request = {
        "files": [str(tmp_path / "bare.csv")],
        "columns": "t,x,y,z,rotvec_x,rotvec_y,rotvec_z,hand",
        "angles": "deg",
        "gripper": "hand",
        "options": LearnOptions(
            names=["g"], objects=[NamedPose(name="cup", pose=msg_from_pose(cup))]
        ),
    }
    response = call(node, LearnPrimitives, "learn", **request)
    assert response.success and "dropped row 61" in response.message, response.message
    served = primitive_from_msg(call(node, GetPrimitives, "get", ids=["g"]).primitives[0])
    assert (served.grip.start, served.gripper, served.grip.switch) == (0.08, 0.03, False)
    assert served.objects["cup"].tolist() == cup
    assert served.goal[5] == pytest.approx(np.sin(np.radians(20)))

    request["options"].keep_all_rows = request["options"].force = True
    assert "dropped" not in call(node, LearnPrimitives, "learn", **request).message


def test_an_episode_of_positions_gets_its_orientation(node, tmp_path):
    times = np.arange(100) / 50
    rows = [[n, t, 0.3 + 0.1 * (n + 1) * profile(t / 2), 0, 0.2] for n in (0, 1) for t in times]
    file, header = tmp_path / "places.csv", "episode_index,t,x,y,z"
    np.savetxt(file, rows, delimiter=",", header=header, comments="")
    options = LearnOptions(names=["first"], orientation=[0.0, 1.0, 0.0, 0.0])
    response = call(node, LearnPrimitives, "learn", files=[str(file)], options=options)
    assert not response.success and "--episode 0" in response.message
    options.episode = 0
    assert call(node, LearnPrimitives, "learn", files=[str(file)], options=options).success
    served = primitive_from_msg(call(node, GetPrimitives, "get", ids=["first"]).primitives[0])
    assert (gap(served.goal, np.array([0.4, 0, 0.2, 0, 1, 0, 0])) < 1e-3).all()


def test_an_implausible_primitive_is_logged_at_the_start_and_still_served(bare_rig):
    good = learn(move(HOME, 0.2 * X), "good")
    weights = good.weights.copy()
    weights[5, 2] += 1
    Library(bare_rig.folder).save(good, replace(good, name="wild", weights=weights))
    bare_rig.start("primitive_library", library_path=str(bare_rig.folder))
    until(lambda: "learn it again" in bare_rig.log("primitive_library"), 60)
    infos = call(bare_rig, ListPrimitives, "list").primitives
    assert [(info.id, "strays" in info.warning) for info in infos] == [("good", 0), ("wild", 1)]
    assert call(bare_rig, GetPrimitives, "get", ids=["wild"]).primitives[0].info.warning
    log = bare_rig.log("primitive_library")
    assert log.count("is implausible") == 1 and "wild: its motion is implausible" in log


def guide(rig, poses):
    """Start a recording, and publish synthetic poses that are stamped 5 ms apart."""
    write = stamped_writer(PoseStamped, "base_link")
    started = rig.client(Trigger, "primitive_library/start_recording")
    until(started.service_is_ready, 60)
    started = started.call_async(Trigger.Request())
    count = 0
    while not started.done():
        count += 1
        rig.poses.publish(write(10**18 + count * 5_000_000, poses[0]))
        time.sleep(0.005)
    assert started.result().success
    for i, pose in enumerate(poses, count + 1):
        rig.poses.publish(write(10**18 + i * 5_000_000, pose))
        time.sleep(0.001)
    time.sleep(0.1)


def two_moves():
    phase, corner = np.linspace(-0.2, 1.2, 400), shifted(HOME, 0.2 * X)
    return np.vstack([move_poses(HOME, 0.2 * X, 0 * Z, phase), move_poses(corner, 0 * X, Z, phase)])


def test_live_teaching_records_segments_learns_and_stores(node):
    assert "not recording" in call(node, StopRecording, "stop_recording").message
    guide(node, two_moves())
    assert "already recording" in call(node, Trigger, "start_recording").message
    response = call(node, StopRecording, "stop_recording", options=LearnOptions(name="taught"))
    assert response.success, response.message
    assert [each.id for each in response.primitives] == ["taught_1", "taught_2"]
    stored = Library(node.folder / "library").get("taught_2")
    assert stored.frame == "base_link"
    assert (gap(stored.goal, shifted(HOME, 0.2 * X, Z)) < 1e-4).all()


def test_the_raw_recording_survives_a_failure_to_learn(node):
    guide(node, two_moves())
    response = call(node, StopRecording, "stop_recording", options=LearnOptions(names=["one"]))
    assert not response.success and "found 2 segments" in response.message
    kept = read_recording(response.recording_file)
    assert kept.frame == "base_link" and (gap(kept.poses[-1], two_moves()[-1]) < 1e-12).all()


def test_recording_needs_a_pose(node):
    response = call(node, Trigger, "start_recording")
    assert not response.success and "no measured pose has come" in response.message


@pytest.mark.parametrize("name", ["SIGINT", "SIGHUP"])
def test_a_recording_under_way_is_saved_at_shutdown(bare_rig, name):
    process = bare_rig.start("primitive_library", library_path=str(bare_rig.folder))
    bare_rig.poses = bare_rig.node.create_publisher(PoseStamped, "current_pose", 2000)
    guide(bare_rig, two_moves()[:400])
    process.send_signal(getattr(signal, name))
    assert process.wait(20) == 0
    (file,) = Path(bare_rig.folder, "recordings").iterdir()
    assert read_recording(file).positions[-1] == pytest.approx([0.6, 0, 0.4])
