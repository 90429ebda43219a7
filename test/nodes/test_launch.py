"""The launch files under the real launch system, wherever that is installed."""

import json
import signal
import subprocess
import sys

import psutil
import pytest
from rig import ROOT, Result, until

pytest.importorskip("launch_ros")
pytest.importorskip("ros2launch")
ROS2 = [sys.executable, "-c", "import sys; from ros2cli.cli import main; sys.exit(main())"]


def launch(*arguments):
    command = [*ROS2, "launch", "pose_dmp_ros", *arguments]
    return psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def test_robot_launch_runs_a_goal_and_exits_cleanly(bare_rig, library, tmp_path):
    params = tmp_path / "my params.yaml"
    mine = {"pose_timeout": 0.5, "limits": {"linear_speed": 0.15}}
    params.write_text(json.dumps({"/**": {"ros__parameters": mine}}))
    bare_rig.add_arm(frame="1")
    process = launch(
        "robot.launch.py",
        "controller:=crisp",
        f"library:={library}",
        f"namespace:={bare_rig.namespace}",
        "frame_id:=1",
        f"params_file:={params}",
    )
    try:
        bare_rig.await_nodes()
        assert bare_rig.run("a").error_code == Result.LIMIT_EXCEEDED
        assert bare_rig.run("a", time_scale=1.5).error_code == Result.SUCCESS
    finally:
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert output.count("process has finished cleanly") == 3, output


@pytest.mark.parametrize("key", ["merger", "/**/merger", "NAMESPACE/merger"])
def test_the_arguments_win_over_the_users_file_and_name_the_topics(bare_rig, library, key):
    rig, params = bare_rig, bare_rig.folder / "mine.yaml"
    mine = {"ros__parameters": {"frame_id": "mine", "rate": 500.0}}
    params.write_text(json.dumps({key.replace("NAMESPACE", rig.namespace): mine}))
    arguments = [f"namespace:={rig.namespace}", f"library:={library}", f"params_file:={params}"]
    arguments += ["joint_states:=franka/joint_states", "robot_description:=/cell/urdf"]
    process = launch(
        "robot.launch.py", "controller:=fzi", "frame_id:=given", "arm_profile:=fr3", *arguments
    )
    try:
        rig.await_nodes()
        until(lambda: rig.node.count_subscribers(f"{rig.namespace}/franka/joint_states"))
        until(lambda: rig.node.count_subscribers("/cell/urdf"))
    finally:
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert "ready: 500 Hz in the frame 'given'" in output, output
    assert "arm.near_stops.deceleration=(6.0, 2.585," in output


def test_a_missing_params_file_starts_nothing():
    process = launch("robot.launch.py", "controller:=fzi", "params_file:=missing.yaml")
    output = process.communicate(timeout=60)[0]
    assert process.returncode and "missing.yaml" in output and "process started" not in output


@pytest.mark.parametrize("choice", ["strategy:=bridge", "task:=button"])
def test_sugar_sim_launch_runs_the_task(bare_rig, tmp_path, choice):
    pytest.importorskip("mujoco")
    arguments = [choice, f"library:={tmp_path}", f"namespace:={bare_rig.namespace}"]
    process = launch("sugar_sim.launch.py", *arguments)
    try:
        output = process.communicate(timeout=200)[0]
    finally:
        if process.poll() is None:
            process.send_signal(signal.SIGINT)
    assert "success             yes" in output, output
    assert output.count("process has finished cleanly") == 5, output


@pytest.mark.parametrize(
    "profile", sorted((ROOT / "config/controllers").iterdir()), ids=lambda p: p.stem
)
def test_every_profile_starts(bare_rig, library, profile):
    arguments = [f"namespace:={bare_rig.namespace}", f"library:={library}"]
    process = launch("robot.launch.py", f"controller:={profile.stem}", *arguments)
    try:
        bare_rig.await_nodes()
        assert bare_rig.run("a").error_code == Result.NO_POSE
    finally:
        process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert output.count("process has finished cleanly") == 3, output
    assert "there is no parameter" not in output
