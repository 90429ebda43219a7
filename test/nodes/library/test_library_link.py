"""What the sequencer gets from the library, whatever the files' sizes."""

import threading
import time
from dataclasses import replace

import numpy as np
import pytest
from rig import FAULTY, Rig, until
from synthetic import HOME, move

from pose_dmp_ros import Library, PoseDmpWarning, learn
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.nodes.common import library_link
from pose_dmp_ros.nodes.common.library_link import LibraryLink
from pose_dmp_ros.srv import ListPrimitives

SMALL = learn(move(HOME, (0.1, 0, 0), frame="base"), "small")
# It takes several replies.
LONG = replace(
    learn(move(HOME, (0.3, 0, 0), (0, 0, 1), duration=5, rate=1000), "long"),
    objects={"cup": HOME},
    grip=Grip(0.08, 0.03, False),
)
FORCES = np.linspace([1, 2, -5], [2, 1, -9], len(LONG.demonstration.times))
LONG = replace(LONG, demonstration=replace(LONG.demonstration, forces=FORCES))


def go_on():
    pass


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.library = Library(rig.folder / "library")
        rig.library.save(SMALL, LONG, replace(SMALL, name="slow"))
        script = FAULTY / "slow_library.py"
        rig.start("primitive_library", script=script, library_path=str(rig.library.path))
        rig.link = LibraryLink(rig.node)
        rig.client(ListPrimitives, "primitive_library/list")
        yield rig


def test_a_file_that_takes_long_to_load_is_waited_for_and_holds_up_no_other(rig, monkeypatch):
    monkeypatch.setattr(library_link, "_PATIENCE", 2.0)
    found = []
    waiting = threading.Thread(target=lambda: found.extend(rig.link.primitives(["slow"], go_on)))
    waiting.start()
    assert rig.link.primitives(["small"], go_on)[0].frame == "base"
    time.sleep(2.5)
    assert waiting.is_alive()
    (rig.folder / "go_on").touch()
    until(lambda: found)
    assert found[0].name == "slow" and rig.log("primitive_library").count("loading slow") == 1


def test_a_primitive_arrives_to_the_last_bit_and_again_once_it_has_changed(rig):
    long, small, again = rig.link.primitives(["long", "small", "long"], go_on)
    assert again is long is rig.link.primitives(["long"], go_on)[0] and small.name == "small"
    assert small.forces is None
    for part in ("weights", "breaks", "forces"):
        assert np.array_equal(getattr(long, part), getattr(LONG, part))
    for part in ("times", "poses"):
        assert np.array_equal(getattr(long.demonstration, part), getattr(LONG.demonstration, part))
    assert long.grip == LONG.grip and np.array_equal(long.objects["cup"], HOME)
    rig.library.save(replace(SMALL, name="long"), force=True)
    assert rig.link.primitives(["long"], go_on)[0].duration == 2


def test_what_is_unknown_or_implausible_is_named(rig):
    with pytest.raises(Fault, match="unknown primitive 'nope'.*small") as refusal:
        rig.link.primitives(["small", "nope"], go_on)
    assert refusal.value.code == Code.UNKNOWN_PRIMITIVE
    weights = SMALL.weights.copy()
    weights[5, 2] += 1
    rig.library.save(replace(SMALL, name="wild", weights=weights))
    for _ in range(2):
        with pytest.warns(PoseDmpWarning, match="wild: its motion is implausible"):
            rig.link.primitives(["wild"], go_on)


def test_tasks_are_stored_and_served(rig):
    for _ in range(2):
        rig.link.save_task("tidy", "steps: [small]\n", False, go_on)
    with pytest.raises(Fault, match="the task 'tidy' is already in"):
        rig.link.save_task("tidy", "steps: [long]\n", False, go_on)
    assert rig.link.task_text("tidy", go_on) == "steps: [small]\n"
    with pytest.raises(Fault, match="unknown task '../tidy'.*has: tidy") as refusal:
        rig.link.task_text("../tidy", go_on)
    assert refusal.value.code == Code.INVALID_GOAL
    (rig.folder / "go_on").touch()
    assert rig.call(ListPrimitives, "primitive_library/list").tasks == ["tidy"]


def test_without_a_library_the_wait_ends(bare_rig, monkeypatch):
    def give_up():
        raise TimeoutError

    link = LibraryLink(bare_rig.node)
    with pytest.raises(TimeoutError):
        link.primitives(["small"], give_up)
    monkeypatch.setattr(library_link, "_PATIENCE", 0.1)
    with pytest.raises(Fault, match="is it running") as refusal:
        link.primitives(["small"], go_on)
    assert refusal.value.code == Code.NODE_LOST
