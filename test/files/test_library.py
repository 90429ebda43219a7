import json
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies
from synthetic import move, poses_of, twists_of

import pose_dmp_ros
from pose_dmp_ros import Library, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.files.library import UnknownPrimitiveError
from pose_dmp_ros.files.primitive_json import json_from_primitive, primitive_from_json
from pose_dmp_ros.learning.gripper import Grip

REACH = learn(move(offset=(0.3, 0.1, 0), turn=(0, 1, 4), rate=30, frame="base"), "reach", kernels=7)
LIFT = learn(move(offset=(0, 0, 0.2), duration=1), "lift")


def named(name, primitive=REACH):
    return replace(primitive, name=name)


@pytest.fixture
def library(tmp_path):
    library = Library(tmp_path / "lib")
    library.save(REACH)
    return library


def contents(library):
    return {file.name: file.read_bytes() for file in library.path.iterdir()}


def test_a_loaded_primitive_moves_the_same_to_the_last_bit(library):
    loaded = Library(library.path).get("reach")
    before, after = (merge([each, LIFT]).rollout(0.002) for each in (REACH, loaded))
    assert poses_of(before).tobytes() == poses_of(after).tobytes()
    assert twists_of(before).tobytes() == twists_of(after).tobytes()
    assert loaded.demonstration.poses.tobytes() == REACH.demonstration.poses.tobytes()
    assert (loaded.name, loaded.frame) == ("reach", "base")


@pytest.mark.parametrize(
    ("more", "version"),
    [
        ({}, 1),
        ({"objects": {"a cup": REACH.goal}}, 2),
        ({"grip": Grip(0.08, None, False)}, 2),
        ({"grip": Grip(1, 0, True)}, 2),
    ],
)
def test_only_objects_and_a_gripper_need_format_2(library, more, version):
    saved = replace(LIFT, **more)
    library.save(saved)
    loaded = library.get("lift")
    assert json.loads(contents(library)["lift.json"])["version"] == version
    assert loaded.grip == saved.grip and list(loaded.objects) == list(saved.objects)
    assert all(np.array_equal(at, saved.objects[name]) for name, at in loaded.objects.items())


@given(strategies.text())
def test_any_frame_and_source_survive(text):
    primitive = replace(LIFT, demonstration=replace(LIFT.demonstration, frame=text, source=text))
    loaded = primitive_from_json("lift", "".join(json_from_primitive(primitive)).encode())
    assert (loaded.frame, loaded.source) == (text, text)


def test_nothing_is_overwritten_without_force(library):
    before = contents(library)
    with pytest.raises(PoseDmpError, match="'reach' is already in .*--force"):
        library.save(LIFT, named("reach", LIFT))
    assert contents(library) == before
    library.save(named("reach", LIFT), force=True)
    assert library.get("reach").duration == 1


def test_losing_a_race_for_an_id_saves_nothing(library, monkeypatch):
    before = contents(library)
    monkeypatch.setattr(library, "check_new_ids", lambda *_: None)  # the other wins after this
    with pytest.raises(PoseDmpError, match="'reach' is already in"):
        library.save(LIFT, named("reach", LIFT))
    assert contents(library) == before


def test_a_disk_without_hard_links(library, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr("os.link", refuse)
    library.save(LIFT)
    assert sorted(contents(library)) == ["lift.json", "reach.json"]
    assert library.get("lift").duration == 1


SAVE_OVER_A_SIZE_LIMIT = """
import dataclasses, resource, signal, sys
from pose_dmp_ros import Library
library = Library(sys.argv[1])
changed = dataclasses.replace(library.get("reach"), stiffness=50.0)
signal.signal(signal.SIGXFSZ, getattr(signal, sys.argv[2]))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))
library.save(changed, force=True)
"""


@pytest.mark.parametrize(
    ("handler", "code"), [("SIG_IGN", 1), ("SIG_DFL", -signal.SIGXFSZ)], ids=["full", "killed"]
)
def test_a_write_that_stops_halfway_loses_nothing(library, handler, code):
    """At a file size limit the kernel fails the write like a full disk, or kills the writer."""
    before = contents(library)
    command = [sys.executable, "-c", SAVE_OVER_A_SIZE_LIMIT, str(library.path), handler]
    root = Path(pose_dmp_ros.__file__).parents[1]
    result = subprocess.run(command, cwd=root, capture_output=True, text=True, check=False)
    assert result.returncode == code
    assert library.ids() == ["reach"]
    assert contents(library)["reach.json"] == before["reach.json"]
    if handler == "SIG_IGN":
        assert "reach.json" in result.stderr.splitlines()[-1]
        assert contents(library) == before


def edited(**changes):
    return json.dumps(json.loads("".join(json_from_primitive(REACH))) | changes)


DAMAGE = {
    "cut short": (edited()[:500], "not valid JSON"),
    "empty": ("", "not valid JSON"),
    "nested": ("[" * 100_000, "not valid JSON"),
    "foreign": ('{"name": "x"}', "not a pose_dmp_ros primitive"),
    "newer": (edited(version=3), "version 3 is newer.*upgrade"),
    "object": (edited(version=2, objects={"cup": [1, 2]}), "object 'cup'"),
    "objects": (edited(version=2, objects=["cup"]), "'objects' is missing or of the wrong type"),
    "gripper": (edited(version=2, gripper={"start": 0, "switch": False}), "must have .*'end'"),
    "width": (edited(version=2, gripper={"start": 0, "end": 80, "switch": False}), "end is 80"),
    "switch": (edited(version=2, gripper={"start": 0, "end": 0.5, "switch": True}), "0 or 1"),
    "no weights": (edited(weights=None), "'weights' is missing"),
    "ragged": (edited(weights=[[1, 2], [3]]), "rows of one length"),
    "NaN": (edited(weights=(REACH.weights * np.nan).tolist()), "no number"),
    "unpinned": (edited(weights=np.roll(REACH.weights, 1, 0).tolist()), "must be equal"),
    "breaks": (edited(breaks=[0, 2]), "'breaks' must be 9 times"),
    "stiffness": (edited(stiffness=-1), "stiffness is -1"),
    "times": (edited(demonstration=[[0] * 7 + [1]] * 3), "times do not rise"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_named_and_the_rest_load(library, damage):
    content, cause = DAMAGE[damage]
    (library.path / "bad.json").write_text(content)
    with pytest.warns(PoseDmpWarning, match=f"bad.json.*{cause}"):
        assert [primitive.name for primitive in library.primitives()] == ["reach"]
    with pytest.raises(PoseDmpError, match=f"bad.json.*{cause}"):
        library.get("bad")


def test_what_could_not_be_loaded_is_not_saved(library):
    with pytest.raises(PoseDmpError, match="cannot save 'lift'"):
        library.save(named("fine"), replace(LIFT, weights=LIFT.weights * np.nan))
    assert list(contents(library)) == ["reach.json"]


@pytest.mark.parametrize("id", ["1", "no", "a b", "1.50", "null", "x.json", "L\xf6ffel", "<b>"])
def test_ids_stay_text(library, id):
    library.save(named(id))
    assert set(Library(library.path).ids()) == {id, "reach"}
    assert library.get(id).name == id


@pytest.mark.parametrize(
    "id", ["", "..", "../out", "a/b", "a\\b", ".hidden", "-f", " a", "a\n", "a\0", "x" * 201, 1]
)
def test_bad_ids_are_refused_and_reach_nothing_outside(library, tmp_path, id):
    Library(tmp_path).save(named("out"))
    with pytest.raises(PoseDmpError, match="cannot be an ID"):
        library.save(named(id), force=True)
    for call in (library.get, library.remove):
        with pytest.raises(UnknownPrimitiveError, match="has: reach"):
            call(id)
    assert sorted(file.name for file in tmp_path.rglob("*")) == ["lib", "out.json", "reach.json"]


def test_changes_by_another_writer_are_seen_at_once(library):
    assert library.get("reach").duration == 2
    other = Library(library.path)
    other.save(named("part_10"), named("part_2"), named("reach", LIFT), force=True)
    assert library.ids() == ["part_2", "part_10", "reach"]
    assert library.get("reach").duration == 1
    other.remove("reach")
    with pytest.raises(UnknownPrimitiveError, match="'reach'.*has: part_2, part_10"):
        library.get("reach")
