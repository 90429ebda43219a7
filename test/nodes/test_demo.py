"""The whole product: the demo's processes, with real physics."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import numpy as np
import psutil
import pytest
from cells import pick_place_cell
from manual import like_the_checkout, shell_blocks
from rclpy.qos import DurabilityPolicy, QoSProfile
from rig import ROOT, until
from sensor_msgs.msg import JointState
from std_msgs.msg import String
from std_srvs.srv import Trigger

from pose_dmp_ros.nodes.common.calls import call
from pose_dmp_ros.nodes.common.messages.interfaces import import_interface
from pose_dmp_ros.nodes.common.parameters.declaring import values_of
from pose_dmp_ros.nodes.simulated_arm.node import _scene_from
from pose_dmp_ros.nodes.simulated_arm.parameters import PARAMETERS
from pose_dmp_ros.world.robot.arm import arm_from_urdf

pytest.importorskip("mujoco")
POSE_DMP = [sys.executable, "-m", "pose_dmp_ros.cli"]
QUICKLY = ["--task", "pick_place", "--timing", "fastest"]


class Demo:
    def __init__(self, folder, *arguments):
        self.errors = folder / "errors.txt"
        with self.errors.open("w") as errors:
            self.process = psutil.Popen(
                [*POSE_DMP, "demo", "--json", *map(str, arguments)],
                cwd=folder,
                stdout=subprocess.PIPE,
                stderr=errors,
                start_new_session=True,
            )
        self.children = []

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in (self.process, *self.children):
            if process.is_running():
                process.kill()

    def await_motion(self):
        until(lambda: " 10 %" in self.errors.read_text() or self.process.poll() is not None, 240)
        assert self.process.poll() is None, self.errors.read_text()
        self.children = self.process.children(recursive=True)

    def finish(self):
        output = self.process.communicate(timeout=300)[0]
        until(lambda: not any(map(alive, self.children)))
        assert "Traceback" not in self.errors.read_text()
        return json.loads(output) if output else None


@contextmanager
def serving(folder, *arguments):
    with Demo(folder, *arguments) as demo:
        assert b"ready for goals" in demo.process.stdout.readline(), demo.errors.read_text()
        demo.children = demo.process.children(recursive=True)
        yield
        os.killpg(demo.process.pid, signal.SIGINT)
        demo.finish()


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_sugar_task(tmp_path):
    with Demo(tmp_path) as demo:
        demo.await_motion()
        report = demo.finish()
    assert demo.process.returncode == 0, demo.errors.read_text()
    assert report["success"] and report["grains_in_cup"] >= 5
    assert report["grains_spilled"] <= 1 and report["collisions"] == 0
    assert 0 < report["max_tracking_error"] < 0.01 and 10 < report["duration"] < 25
    assert (tmp_path / "sugar_run.png").read_bytes().startswith(b"\x89PNG")


def test_pick_and_place_with_a_moved_block_and_the_users_own_arm_and_limits(tmp_path):
    pytest.importorskip("control_msgs")
    moved = ["--move", "block", -0.05, 0.04, -0.5]
    (tmp_path / "mine.yaml").write_text("limits: {linear_speed: 0.3}\nframe_id: elsewhere")
    own = ["--cell", pick_place_cell(tmp_path, "ur5"), "--config", "mine.yaml", "--log", "log.csv"]
    with Demo(tmp_path, *QUICKLY, *moved, *own) as demo:
        report = demo.finish()
    said = demo.errors.read_text()
    assert demo.process.returncode == 0, said
    assert report["success"] and report["block_in_tray"] and report["duration"] > 4
    assert said.count("waiting for the gripper") == 2
    positions = np.loadtxt(tmp_path / "log.csv", delimiter=",", skiprows=1)[::50, 1:4]
    fastest = np.linalg.norm(np.diff(positions, axis=0), axis=1).max() / 0.05
    assert fastest == pytest.approx(0.3, rel=0.2)  # the arm swings a little past the setpoint's


def test_the_arm_publishes_what_a_driver_and_a_camera_would(bare_rig):
    pytest.importorskip("tf2_msgs")
    rig, heard = bare_rig, {}
    cell = pick_place_cell(rig.folder, "xarm7")
    rig.start("simulated_arm", scene="empty", cell=str(cell), frame_id="world")
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    for kind, topic, qos in (
        (String, "robot_description", latched),
        (JointState, "joint_states", 1),
        (import_interface("tf2_msgs/msg/TFMessage"), "tf", 1),
    ):
        rig.node.create_subscription(kind, topic, partial(heard.setdefault, topic), qos)
    until(lambda: len(heard) == 3, 60)
    arm = arm_from_urdf(heard["robot_description"].data, "gripper_tip")
    joints = dict(zip(heard["joint_states"].name, heard["joint_states"].position, strict=True))
    tip = arm.tool_poses([joints[name] for name in arm.joint_names])
    assert tip[:3] == pytest.approx([0.4, 0, 0.4], abs=1e-4)
    assert joints["gripper_left_joint"] == pytest.approx(0.04, abs=1e-3)
    frames = {each.child_frame_id: each for each in heard["tf"].transforms}
    at = frames["block"].transform.translation
    assert (at.x, at.y, at.z) == pytest.approx((0.48, -0.18, 0.03), abs=1e-4)
    assert {each.header.frame_id for each in frames.values()} == {"world"}


def test_the_tutorial_runs_from_its_recording_to_its_planner(tmp_path):
    pytest.importorskip("control_msgs")
    page = (ROOT / "docs/start/tutorial.md").read_text().replace("\\\n", "")
    like_the_checkout(tmp_path)

    def commands(pattern):
        lines = re.findall(rf"(?m)^\./dev run pose-dmp ({pattern})$", page)
        assert lines, pattern
        return [[*POSE_DMP, *line.split()] for line in lines]

    def run(pattern):
        for command in commands(pattern):
            subprocess.run(command, cwd=tmp_path, check=True, timeout=200)

    as_shown, moved = (command[len(POSE_DMP) + 1 :] for command in commands("demo .*"))
    with serving(tmp_path, *as_shown):
        (record,) = commands("record .*--name shown.*")
        with subprocess.Popen(
            record, text=True, stdin=subprocess.PIPE, stderr=subprocess.PIPE
        ) as recorder:
            assert any("press Enter" in line for line in recorder.stderr)
            run("run .*guiding_hand.yaml")
            said = recorder.communicate("\n", timeout=200)[1]
        assert recorder.returncode == 0, said
    run("edit .*")
    with serving(tmp_path, *moved):
        run("run .*--save tidy")
        planner = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
        said = subprocess.check_output([sys.executable, "-c", planner], text=True, timeout=200)
    assert json.loads(said.splitlines()[-1])["block_in_tray"]


def test_the_goal_ends_with_a_reason_when_gazebo_dies(tmp_path, gazebo):
    with Demo(tmp_path, "--sim", "gazebo", *QUICKLY) as demo:
        demo.await_motion()
        next(
            child for child in demo.children if "gazebo/worker.py" in "".join(child.cmdline())
        ).kill()
        assert demo.finish() is None and demo.process.returncode == 1
    said = demo.errors.read_text()
    assert "Gazebo" in said and ("CLOCK_FAULT" in said or "NO_CONTROLLER" in said)


def test_ctrl_c_leaves_no_process(tmp_path):
    with Demo(tmp_path, *QUICKLY) as demo:
        demo.await_motion()
        os.killpg(demo.process.pid, signal.SIGINT)
        assert demo.finish() is None and demo.process.returncode == 130
        assert len(demo.children) >= 5


def test_a_real_recording_runs_in_the_empty_scene(tmp_path, recordings):
    library = ["--library", str(tmp_path / "library")]
    file = str(recordings / "tud_simple/pickplace_1.csv")
    subprocess.run([*POSE_DMP, "learn", file, "--names", "1,no,a b", *library], check=True)
    with Demo(
        tmp_path, "1", "no", "a b", *library, "--strategy", "bridge", "--timing", "fastest"
    ) as demo:
        report = demo.finish()
    assert report["success"] and report["max_tracking_error"] < 0.01


def test_the_planners_page_follows_a_cup_that_was_moved(bare_rig):
    folder = bare_rig.folder
    like_the_checkout(folder)
    (learn, serve), (example,), *_ = shell_blocks("docs/how-to/planners.md")
    subprocess.run([*POSE_DMP, *learn[1:]], cwd=folder, check=True)
    with serving(folder, *serve[2:]):
        command = [sys.executable, *example[1:]]
        said = subprocess.check_output(command, cwd=folder, text=True, timeout=200)
        client = bare_rig.node.create_client(Trigger, "/sim/simulated_arm/report")
        report = call(client, Trigger.Request(), "simulated arm", 60, tries=3)
    assert "moved the goal of 'pour' during 'scoop'" in said
    assert json.loads(report.message)["success"]


def test_cup_offset_moves_the_simulated_cup():
    scene = _scene_from(values_of(PARAMETERS, {"cup_offset": [0.0, 0.05]}))
    assert scene.cell.bodies["cup"].pose[:2] == pytest.approx([0.5, 0.14 + 0.05])
