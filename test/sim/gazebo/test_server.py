"""Gazebo as a process: where it listens, and how it ends."""

import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from pose_dmp_ros import PoseDmpError, PoseDmpWarning
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.gazebo import install
from pose_dmp_ros.sim.gazebo import server as gazebo_server
from pose_dmp_ros.sim.gazebo.install import Gazebo, find_gazebo
from pose_dmp_ros.sim.scene import empty_scene

STILL = (0.0,) * 6


def running():
    """The name, parent and session of every live process, by its ID."""
    found = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            name, _, rest = stat.read_text().partition("(")[2].rpartition(")")
            state, parent, _, session = rest.split()[:4]
            if state != "Z":
                found[int(stat.parent.name)] = name, int(parent), int(session)
    return found


def members(session):
    return {pid: name for pid, (name, _, own) in running().items() if own == session}


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return value


@pytest.fixture
def scene(sim_extra):
    return empty_scene(None)


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """Adds a shell script to a PATH that has the system's tools, and no Python or installer."""
    (folder := tmp_path / "bin").mkdir()
    for name in ("setpriv", "dirname", "mkdir", "flock", "cat", "head", "rm", "env", "ln", "bash"):
        (folder / name).symlink_to(shutil.which(name))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", str(folder))

    def add(name, script):
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)

    return add


def test_the_set_up_can_be_run_again_and_an_installed_gazebo_comes_first(programs, tmp_path):
    def set_up():
        script = Path(__file__).parents[3] / "tools/setup_gazebo.sh"
        return subprocess.run(["bash", script], capture_output=True, text=True)

    if install._has_bindings(sys.executable):
        pytest.skip("this Python has Gazebo's bindings itself")
    assert "micromamba, mamba or conda" in set_up().stderr
    programs("conda", 'mkdir "$4" "$4/bin"; exit 1')
    assert "run this again" in set_up().stderr
    with pytest.raises(PoseDmpError, match="./dev gazebo"):
        find_gazebo()
    programs("conda", 'echo "$@"; mkdir "$4" "$4/bin" && ln -s /bin/true "$4/bin/python"')
    assert "--override-channels --channel conda-forge" in set_up().stderr
    assert "Installing" not in set_up().stderr
    assert find_gazebo().prefix == tmp_path / "pose_dmp_ros/harmonic"
    programs("python3", "exit 0")
    assert find_gazebo() == Gazebo(str(tmp_path / "bin/python3"))


def test_without_namespaces_there_is_a_warning(programs):
    programs("unshare", "exit 1")
    with pytest.warns(PoseDmpWarning, match="other machines can reach its ports"):
        assert gazebo_server._own_network.__wrapped__() == ()


def test_two_run_side_by_side_on_loopback_and_leave_nothing(gazebo, scene):
    with ThreadPoolExecutor(2) as threads:  # a server must outlive the thread that opened it
        opening = [threads.submit(open_simulator, "gazebo", scene) for _ in range(2)]
    with opening[0].result() as first, opening[1].result() as second:
        for _ in range(200):
            first.step(scene.start_pose, STILL)
            second.step(scene.start_pose + 0.02 * np.eye(7)[2], STILL)
        assert second.pose[2] - first.pose[2] > 0.01
        sessions = first.server.pid, second.server.pid
        for session in sessions:
            network = Path(f"/proc/{session}/net")
            assert "127.0.0.1" in (network / "fib_trie").read_text()
            assert (network / "route").read_text().splitlines()[1:] == []
    assert [members(session) for session in sessions] == [{}, {}]


def test_its_death_is_an_error_at_every_later_step(gazebo, scene):
    with open_simulator("gazebo", scene) as simulator:
        os.kill(simulator.server.pid, signal.SIGKILL)
        wait_for(lambda: not members(simulator.server.pid))
        for _ in range(2):
            with pytest.raises(PoseDmpError, match="Gazebo died"):
                simulator.step(scene.start_pose, STILL)


def test_one_that_hangs_is_an_error_and_is_ended(gazebo, scene, monkeypatch):
    monkeypatch.setattr(gazebo_server, "STEP_TIMEOUT", 2.0)
    with open_simulator("gazebo", scene) as simulator:
        os.kill(simulator.server.pid, signal.SIGSTOP)
        with pytest.raises(PoseDmpError, match="no answer for 2 s"):
            for _ in range(1000):
                simulator.step(scene.start_pose, STILL)
    wait_for(lambda: not members(simulator.server.pid))


@pytest.mark.parametrize(
    ("ending", "status", "delay"),
    [(signal.SIGINT, 130, 2.0), (signal.SIGKILL, -9, 0.0), (signal.SIGKILL, -9, 2.0)],
    ids=["Ctrl-C", "killed while starting", "killed later"],
)
def test_it_ends_with_the_command(gazebo, sim_extra, tmp_path, ending, status, delay):
    def session():
        children = (pid for pid, (_, parent, _) in running().items() if parent == command.pid)
        return next((pid for pid in children if pid in members(pid)), None)

    with subprocess.Popen(
        [sys.executable, "-m", "pose_dmp_ros.cli", "simulate", "--sim", "gazebo"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        # A test run in the background hands down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            server = wait_for(session)
            time.sleep(delay)
            command.send_signal(ending)
            assert command.wait(60) == status
            assert b"Traceback" not in command.stderr.read()
        finally:
            command.kill()
    wait_for(lambda: not members(server))
    if ending == signal.SIGINT:
        assert not list(tmp_path.glob("pose_dmp_*"))
