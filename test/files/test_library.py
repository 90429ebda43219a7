import io
import json
import signal
import subprocess
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, strategies
from synthetic import move, poses_of, twists_of

import pose_dmp_ros
from pose_dmp_ros import Library, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.files.library import UnknownPrimitiveError
from pose_dmp_ros.files.library.primitive_json import json_from_primitive, primitive_from_json
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.learning.recording import Recording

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
    stream = io.BytesIO("".join(json_from_primitive(primitive)).encode())
    loaded = primitive_from_json("lift", stream)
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
    "newer": (edited(version=5), "version 5 is newer.*upgrade"),
    "object": (edited(version=2, objects={"cup": [1, 2]}), "object 'cup'"),
    "objects": (edited(version=2, objects=["cup"]), "'objects' is missing or of the wrong type"),
    "anchor": (edited(version=4, anchors=[["cup", [0, 0, 0]]]), "must be an object's name"),
    "point": (edited(version=4, anchors=[["", [0, 0]]]), "an anchor is .* 3 finite"),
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


LONG = learn(move(offset=(0.3, 0, 0), turn=(0, 1, 0), duration=3, rate=1000), "long")


@pytest.mark.parametrize("style", [{"separators": (",", ":")}, {"indent": 3, "sort_keys": True}])
def test_a_long_file_is_read_in_blocks_however_it_is_laid_out(library, style):
    fields = json.loads("".join(json_from_primitive(LONG)))
    fields |= {"source": '"weights": [[1]]', "a note": {"demonstration": [[1, 2]]}}
    (library.path / "long.json").write_text(json.dumps(fields, **style))
    loaded = library.get("long")
    assert loaded.demonstration.poses.tobytes() == LONG.demonstration.poses.tobytes()
    assert loaded.weights.tobytes() == LONG.weights.tobytes() and loaded.source == fields["source"]


def test_loading_takes_less_than_twice_the_files_size(library):
    times = np.linspace(0, LONG.duration, 20_000)
    poses = LONG.path().poses(times)
    library.save(replace(LONG, demonstration=Recording(times, poses[:, :3], poses[:, 3:])))
    tracemalloc.start()
    library.get("long")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * (library.path / "long.json").stat().st_size


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[:200_000], "ends within 'demonstration'"),
        (lambda text: text.replace("[2.0, ", "["), "rows of one length"),
        (lambda text: text.replace("[2.0, ", "[2.0 "), "not valid JSON"),
        (lambda _: '{"a": [' + "[]," * 3_000_000, "more than 8,000,000 bytes beside its tables"),
        (lambda _: '{"weights": [' + "[0,0,0,0,0,0,0]," * 120_000, "'weights' has too many rows"),
        (lambda _: '{"weights": [[' + "0," * 200_000, "rows of one length"),
    ],
)
def test_a_long_file_that_is_damaged_or_too_large_is_refused(library, change, cause):
    (library.path / "bad.json").write_text(change("".join(json_from_primitive(LONG))))
    with pytest.raises(PoseDmpError, match=f"^cannot load [^:]*bad.json: [^/]*{cause}"):
        library.summary("bad")


@pytest.fixture
def loads(monkeypatch):
    """The IDs of the files that are loaded in full."""
    names = []

    def load(name, stream):
        names.append(name)
        return primitive_from_json(name, stream)

    monkeypatch.setattr("pose_dmp_ros.files.library.primitive_from_json", load)
    return names


def test_a_listing_loads_only_files_that_were_changed_since_they_were_saved(library, loads):
    library.save(LIFT, LONG)
    file = library.path / "reach.json"
    file.write_text(file.read_text().replace('"frame": "base"', '"frame": "desk"'))
    lift, long, reach = library.summaries()
    assert loads == ["reach"] and reach.frame == "desk"
    assert (lift.duration, long.duration) == (1, 3)
    assert lift.goal == pytest.approx([0.4, 0, 0.6, 1, 0, 0, 0])


def test_many_files_of_an_earlier_release_are_loaded_for_their_first_listing_only(library, loads):
    for i in range(100):
        (library.path / f"old_{i}.json").write_text(edited(source=f"{i}.csv"))
    first = library.summaries()
    (library.path / "old_7.json").write_text(edited(source="8.csv", frame="desk"))
    loads.clear()
    second = Library(library.path).summaries()
    assert loads == ["old_7"] and second[7].frame == "desk" and second[8:] == first[8:]


def test_tasks_are_kept_as_text_under_a_name(library):
    library.save_task("a b", "steps: [reach]  # \xe4\n")
    with pytest.raises(PoseDmpError, match="the task 'a b' is already in .*--force"):
        library.save_task("a b", "")
    with pytest.raises(PoseDmpError, match="cannot be a task's name"):
        library.save_task("../out", "")
    assert library.task_text("a b") == "steps: [reach]  # \xe4\n"
    library.save_task("a b", "steps: []", force=True)
    assert (library.task_names(), library.ids()) == (["a b"], ["reach"])
    assert (library.path / "tasks/a b.yaml").read_text() == "steps: []"
    (library.path / "tasks/a b.yaml").unlink()
    with pytest.raises(PoseDmpError, match="unknown task 'a b'.*no tasks"):
        library.task_text("a b")
