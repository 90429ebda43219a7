"""Editing, on a synthetic pick and place whose moves and times are known."""

import json
from dataclasses import replace

import numpy as np
import pytest
from synthetic import HOME, gap, profile, shifted

from pose_dmp_ros import Library, merge, read_recording, segment
from pose_dmp_ros.cli.output.pictures import fit_figure, motion_figure
from pose_dmp_ros.learning.gripper import Grip

LIB = ("--library", "lib")
BLOCK = [0.6, 0, 0.2, 0, 0, 0, 1]
LEARN = ("learn", "take.csv", *LIB, "--gripper", "width", "--object", "block", *BLOCK)


def shown_at(times):
    """Along x from 0.5 s, down from 3.5 s, and along y with a turn from 7 s; each takes 2 s."""
    x, z, y = (profile((np.asarray(times) - start) / 2) for start in (0.5, 3.5, 7))
    moves = zip(x, y, z, strict=True)
    return np.array([shifted(HOME, 0.2 * np.array([a, b, -c]), (0, 0, b)) for a, b, c in moves])


@pytest.fixture
def library(pose_dmp):
    times = np.arange(476) / 50
    rows = np.column_stack([times, shown_at(times), np.where(times < 6.2, 0.08, 0.03)])
    np.savetxt("take.csv", rows, delimiter=",", header="t,x,y,z,qx,qy,qz,qw,width", comments="")
    assert pose_dmp(*LEARN, "--names", "over,pick,carry").code == 0
    return Library("lib")


def files(library):
    return {file.name: file.read_bytes() for file in library.path.glob("*.json")}


def edit(pose_dmp, id, *options):
    result = pose_dmp("edit", id, *LIB, *options)
    assert result.code == 0, result.err
    return result


def test_cuts_take_the_place_of_the_rests_but_not_of_the_gripper(pose_dmp, library):
    assert pose_dmp(*LEARN, "--name", "p", "--from", 1, "--to", 8.5, "--cut", 4.5).code == 0
    parts = [library.get(f"p_{i}") for i in (1, 2, 3)]
    assert [part.duration for part in parts] == pytest.approx([3.5, 1.7, 2.3], abs=0.03)
    assert (
        gap([parts[0].start, *(p.goal for p in parts)], shown_at([1, 4.5, 6, 8.5])) < 1e-9
    ).all()
    assert [part.gripper for part in parts] == [None, 0.03, None] and "p_4" not in library.ids()
    assert all(part.objects["block"].tolist() == BLOCK for part in parts)
    same = segment(
        read_recording("take.csv", gripper="width"), from_time=1, to_time=8.5, cuts=[4.5]
    )
    assert [part.duration for part in same] == [part.duration for part in parts]


def test_fewer_parts_do_not_leave_the_others_behind_in_silence(pose_dmp, library):
    pose_dmp(*LEARN, "--name", "p")
    library.save_task("all", "steps: [p_1, p_2, p_3]")
    before = files(library)
    result = pose_dmp(*LEARN, "--name", "p", "--from", 3, "--force")
    assert "left over from an earlier 'p': p_3 (used by all)" in result.err
    edit(pose_dmp, "p_2", "--undo")
    assert files(library) == before


def test_trimming_keeps_the_objects_and_the_grasp(pose_dmp, library):
    old = library.get("pick")
    assert "still closes" not in edit(pose_dmp, "pick", "--from", 0.2, "--to", 2.9).err
    new = library.get("pick")
    assert new.duration == pytest.approx(2.7) and (gap(new.goal, old.goal) < 1e-6).all()
    assert new.grip == Grip(0.08, 0.03, False) and new.objects["block"].tolist() == BLOCK
    assert "still closes to 30.0 mm" in edit(pose_dmp, "pick", "--to", 1).err


def test_a_split_and_a_join_keep_the_path(pose_dmp, library):
    old = library.get("pick")
    edit(pose_dmp, "pick", "--split", 1.5, "--names", "down,grasp")
    down, grasp = library.get("down"), library.get("grasp")
    assert "pick" not in library.ids() and down.duration == pytest.approx(1.5)
    assert (down.grip, grasp.grip) == (Grip(0.08, None, False), old.grip)
    assert (gap([down.goal, grasp.start], old.path().poses(np.array([1.5]))) < 1e-4).all()
    edit(pose_dmp, "down", "--join", "grasp")
    whole, times = library.get("down"), old.demonstration.times
    assert library.ids() == ["carry", "down", "over"] and whole.grip == old.grip
    assert (gap(whole.path().poses(times), old.path().poses(times)) < 1e-4).all()
    assert whole.objects["block"].tolist() == BLOCK


@pytest.mark.parametrize(
    ("at", "shares"), [((), [0, None, 1]), (("--at", 1.5), [0, 1, 0]), (("--at", 0), [1, None, 0])]
)
def test_a_nudge_moves_one_place_and_survives_later_edits(pose_dmp, library, at, shares):
    old, offset = library.get("carry"), np.array([0.01, 0, -0.02])
    edit(pose_dmp, "carry", "--nudge", *offset, *at)
    for _ in range(2):
        times = np.array([0, 1.5, old.duration])
        moved = library.get("carry").path().poses(times) - old.path().poses(times)
        for share, change in zip(shares, moved, strict=True):
            assert share is None or change == pytest.approx([*share * offset, 0, 0, 0, 0], abs=2e-4)
        assert not library.summary("carry").warning
        edit(pose_dmp, "carry", "--from", 0)  # learns it again from its demonstration


def test_every_edit_can_be_undone_in_turn(pose_dmp, library, refused):
    states = []
    for id, *options in (
        ("over", "--nudge", 0, 0, 0.01),
        ("over", "--join", "pick"),
        ("over", "--rename", "carry", "--force"),
        ("carry", "--split", 2),
        ("carry_1", "--remove"),
    ):
        states.append(files(library))
        edit(pose_dmp, id, *options)
    assert library.ids() == ["carry_2"]
    assert "'carry_1' was changed since" in refused("edit", "carry_2", *LIB, "--undo")
    for id in ("carry_1", "carry_2", "carry", "pick", "over"):
        edit(pose_dmp, id, "--undo")
        assert files(library) == states.pop()
    assert "no change of 'over' to undo" in refused("edit", "over", *LIB, "--undo")
    assert edit(pose_dmp, "over", "--history").out.count("(undone)") == 3
    assert Library("lib/history/1/undone").get("over").goal[2] == pytest.approx(0.41, abs=1e-4)


def test_renaming_or_removing_tells_which_tasks_use_it(pose_dmp, library):
    library.save_task("a", "steps:\n- repeat: 2\n  steps: [{primitive: pick}, {move_to: over}]")
    library.save_task("b", "steps: [pick, 1.50, {wait: 1}]  # carry")
    library.save_task("damaged", "steps: [")
    assert "the tasks a, b use 'pick'" in edit(pose_dmp, "pick", "--rename", "1.50").err
    assert "the task a uses 'over'" in edit(pose_dmp, "over", "--remove").err
    assert not edit(pose_dmp, "carry", "--remove").err
    assert "b        pick (missing), 1.50" in pose_dmp("list", *LIB).out
    tasks = json.loads(pose_dmp("list", *LIB, "--tasks", "--json").out)
    assert tasks[0] == {"task": "a", "primitives": ["pick", "over"]}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("pick", "give one edit"),
        ("pick --split 1 --remove", "give one edit"),
        ("pick --at 1 --split 1", "--at goes with --nudge"),
        ("nope --remove", "unknown primitive 'nope'"),
        ("pick --split 9", "--split is 9.0; it must be from 0 to 3."),
        ("pick --split 0.01", "too short"),
        ("pick --split 1 --names a", "a split has 2 parts"),
        ("pick --split 1 --names a,a", "given twice"),
        ("pick --from 2 --to 1", "too little is left"),
        ("pick --to nan", "--to is nan"),
        ("pick --join carry", "the gripper closes to 30.0 mm between"),
        ("over --join carry", "0.200 m and 0.00 rad from where 'over' ends"),
        ("over --join other", "shown with 'block' at places"),
        ("pick --nudge 0 0 5", "it is in metres"),
        ("pick --nudge 0 0 0.02 --at 0.05", "no room for that nudge"),
        ("pick --rename carry", "'carry' is already in"),
        ("pick --rename ../out", "cannot be an ID"),
        ("pick --split 1 --plot no/folder.png", "No such file"),
    ],
)
def test_a_refused_edit_changes_nothing(library, refused, options, cause):
    library.save(replace(library.get("pick"), name="other", objects={"block": HOME}))
    before = files(library)
    assert cause in refused("edit", *options.split(), *LIB)
    assert files(library) == before and not list(library.path.glob("history/*"))


def test_the_pictures_show_the_path_its_objects_and_events_and_degrees(library):
    shown = read_recording("take.csv", gripper="width", objects={"block": BLOCK})
    parts = [library.get(id) for id in ("over", "pick", "carry")]
    motion = merge(parts, "stop", objects={"block": BLOCK})
    for figure in (
        fit_figure(shown, parts, [0.3, 3, 6.2]),
        motion_figure(motion.plan, motion.rollout(0.01), "stop"),
    ):
        above, side = (axes for axes in figure.axes if axes.get_title())
        for axes, grasp, cut in ((above, [0.6, 0], [0.6, 0]), (side, [0.2], [0.4])):
            marks = {line.get_label().strip(): line.get_xydata()[0] for line in axes.lines}
            assert marks["gripper closes"][-len(grasp) :] == pytest.approx(grasp, abs=1e-3)
            at_cut = marks["cut" if "cut" in marks else "junction"]
            assert at_cut[-len(cut) :] == pytest.approx(cut, abs=1e-3)
            assert [text.get_text() for text in axes.texts] == ["block"]
        turns = figure.axes[1].lines[-1].get_ydata()
        assert turns[-1] == pytest.approx(np.degrees(1), abs=0.1)
