"""`pose-dmp run`, `pause`, `resume`, `stop` and `status`, judged by what the arm is sent."""

import os
import pty
import shutil
import signal
import time

import pytest
from rig import PATIENT, Result, Rig, until
from synthetic import HOME, assert_within_limits, gap, shifted
from typing_user import started, typed

from pose_dmp_ros import Library
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.nodes.commands import connection

SLOWLY = ("run", "long", "--time-scale", 5)


@pytest.fixture(scope="module")
def shared_rig(tmp_path_factory, library):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.library = Library(shutil.copytree(library, rig.folder / "library"))
        rig.add_arm()
        yield rig.start_all(rig.library.path, **PATIENT)


def await_rest(arm):
    """Until no setpoint has moved it for a while."""

    def rests():
        before = arm.travelled()
        time.sleep(0.3)
        return arm.travelled() == before

    until(rests)


def states(result):
    return {check["subject"]: check["state"] for check in result["checks"]}


def test_what_was_typed_runs_is_saved_and_runs_again_by_its_name(rig):
    goal = shifted(HOME, (0.1, 0.1, 0.02), (0, 0, 0.2))
    options = ("--strategy", "stop", "--goal", "b", *goal, "--start-mode", "approach")
    code, planned = typed(rig, "run", "a", "b", *options, "--plan-only", "--save", "corner")
    assert code == 0 and planned["duration"] > 2 and not rig.arm.rows
    with started(rig, "run", "--task", "corner") as process:
        out, err = process.communicate(timeout=60)
    assert process.returncode == 0 and out.startswith("done in"), err
    assert "step 0 a" in err and "step 1 b" in err
    assert (gap(rig.arm.pose, goal) < 1e-4).all()
    rig.arm.forget()
    code, refusal = typed(rig, "run", "c", "--save", "corner")
    assert code == 1 and "already in the library" in refusal["message"] and not rig.arm.rows


def test_a_failure_gives_its_cause_and_saves_nothing(rig):
    code, result = typed(rig, "run", "c", "--save", "far")
    assert (code, result["error"]) == (1, "TOO_FAR_FROM_START")
    assert "--start-mode approach" in result["message"] and "far" not in rig.library.task_names()


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL", "a closed terminal"])
def test_the_arm_brakes_when_the_command_ends(rig, how):
    ours, theirs = pty.openpty()
    with started(rig, *SLOWLY, stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        until(lambda: rig.arm.travelled() > 0.002, 60)
        if how == "a closed terminal":
            os.close(ours)
        process.send_signal(number := getattr(signal, how, signal.SIGHUP))
        code = process.wait(30)
    assert code in {"SIGINT": [130], "SIGKILL": [-number]}.get(how, [1, 129])
    await_rest(rig.arm)
    assert rig.arm.travelled() < 0.1
    assert_within_limits(rig.arm.stream)


def test_pause_status_resume_and_stop(rig):
    sent = rig.send_and_await_motion(["long"], 0.001, time_scale=20.0)
    assert typed(rig, "pause")[0] == 0
    await_rest(rig.arm)
    paused_at = rig.arm.travelled()
    code, status = typed(rig, "status")
    assert code == 1 and [s for s, state in states(status).items() if state == "problem"] == [
        "speed"
    ]
    assert rig.arm.travelled() == paused_at and not sent.outcome.done()
    assert typed(rig, "resume")[1]["speed_scale"] == 1
    until(lambda: rig.arm.travelled() > paused_at + 0.001)
    waiting = rig.send(["long"], start_mode=2, await_keep_alive=True, time_scale=20.0)
    assert typed(rig, "stop")[1]["canceled"] == 2
    assert sent.result().error_code == waiting.result().error_code == Result.CANCELED
    assert typed(rig, "stop") == (
        0,
        {"success": True, "message": "no goal was running", "canceled": 0},
    )


def test_status_says_what_is_missing_and_how_to_mend_it(rig):
    code, status = typed(rig, "status")
    assert code == 0 and states(status) == {
        **dict.fromkeys(("nodes", "library", "pose", "controller", "speed"), "ok"),
        **dict.fromkeys(("gripper", "URDF"), "off"),
    }
    rig.arm.frame = "base"
    rig.arm.listen(None)
    try:
        code, status = typed(rig, "status")
    finally:
        rig.arm.listen()
    checks = {check["subject"]: check for check in status["checks"] if check["state"] == "problem"}
    assert code == 1 and list(checks) == ["pose", "controller"] and not rig.arm.rows
    assert " Hz" in checks["pose"]["found"] and "frame_id:=base" in checks["pose"]["advice"]


def test_status_misses_the_gripper_and_the_urdf_that_the_sequencer_expects(bare_rig, library):
    rig, parameters = bare_rig, {"gripper.action": "hand/grip", "arm.tip": "tool"}
    rig.add_arm()
    rig.start("primitive_library", library_path=str(library))
    rig.start("sequencer", **parameters)
    rig.start("merger", **PATIENT)
    rig.await_nodes()
    checks = typed(rig, "status")[1]["checks"]
    problems = {check["subject"]: check["found"] for check in checks if check["state"] == "problem"}
    assert list(problems) == ["gripper", "URDF"]
    assert "hand/grip" in problems["gripper"] and "robot_description" in problems["URDF"]


@pytest.mark.parametrize("command", ["status", "record", "run a", "pause", "resume", "stop"])
def test_without_the_nodes_it_ends_and_says_so(command, capfd, monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE", 0.2)
    assert main([*command.split(), "--namespace", "elsewhere"]) == 1
    assert "in the namespace /elsewhere" in "".join(capfd.readouterr())
