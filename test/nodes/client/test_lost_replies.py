"""The client never hangs, and never leaves a motion running that its caller does not know of."""

import threading
import time

import pytest
from rig import PATIENT, Rig, until
from synthetic import HOME

from pose_dmp_ros.nodes import client as api


@pytest.fixture(scope="module")
def lossy_rig(tmp_path_factory, library):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.add_arm()
        yield rig.start_all(library, scripts={"sequencer": "lossy_sequencer.py"}, **PATIENT)


@pytest.fixture
def rig(lossy_rig):
    for flag in lossy_rig.folder.glob("lose_*"):
        flag.unlink()
    time.sleep(0.05)
    lossy_rig.place(HOME)
    return lossy_rig


def test_a_goal_whose_reply_is_lost_runs_once_and_is_followed(rig):
    (rig.folder / "lose_goal").touch()
    with api.SequenceClient(rig.node) as arm:
        result = arm.execute(["a"])
    until(lambda: len(rig.arm.rows) >= round(1000 * result.duration))
    assert len(rig.arm.rows) == pytest.approx(1000, abs=100)


def test_a_lost_result_is_asked_for_again(rig):
    flag = rig.folder / "lose_result"
    flag.touch()
    threading.Timer(2.0, flag.unlink).start()
    with api.SequenceClient(rig.node) as arm:
        assert arm.execute(["a"]).duration == pytest.approx(1.0, abs=0.1)


def test_a_cancel_works_without_any_reply_but_the_result(rig):
    for kind in ("goal", "cancel"):
        (rig.folder / f"lose_{kind}").touch()
    with api.SequenceClient(rig.node) as arm, pytest.raises(api.CanceledError):
        arm.execute(["long"], on_feedback=lambda f: f.progress > 0.2 and arm.cancel())
    assert rig.arm.travelled() < 0.2


def test_a_goal_that_was_given_up_does_not_run_when_the_sequencer_thaws(rig):
    with api.SequenceClient(rig.node) as arm:
        arm.plan(["a"])
        with rig.frozen("sequencer"), pytest.raises(api.UnavailableError):
            arm.execute(["long"])
    time.sleep(1.5)
    assert not rig.arm.rows
