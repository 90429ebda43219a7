"""Task files: what they mean, and how a mistake is refused."""

import re

import pytest
from synthetic import chain

from pose_dmp_ros import Library, PoseDmpError
from pose_dmp_ros.files.task_file import parse_task, read_task
from pose_dmp_ros.tasks.task import StartMode

EVERYTHING = """\
timing: careful
start_mode: approach
objects: {tray: tray_frame, block: [0.4, 0, 1e-1]}
steps:
  - move_to: home
  - grid: {object: [tray, block], count: [3, 2], spacing: [0.05, -0.04]}
    steps:
      - {primitive: pick, retries: 2}
      - repeat: 2
        steps: [007]
  - {primitive: no, reverse: true, offset: [0, 0, 0.01]}
  - move_by: [0, 0, 0.05]
  - wait: 0.5
  - gripper: 0.08
"""


def test_groups_are_spelt_out_and_names_stay_text():
    task = parse_task(EVERYTHING)
    names = ["home", *["pick", "007", "007"] * 6, "no", "move_by", "wait", "gripper"]
    assert [step.name for step in task.steps] == names
    assert (task.timing, task.start_mode) == ("careful", StartMode.APPROACH)
    assert task.objects["tray"].frame == "tray_frame"
    assert task.objects["block"].pose.tolist() == [0.4, 0, 0.1, 0, 0, 0, 1]
    last = task.steps[18]
    assert last.rounds == ((5, 6), (1, 2))
    assert last.shifts["tray"].tolist() == last.shifts["block"].tolist() == [0.1, -0.04, 0]


def test_options_given_beside_a_task_win_over_it_and_it_wins_over_defaults():
    defaults = {"timing": "fit", "strategy": "stop", "time_scale": 3}
    given = {"time_scale": 1, "objects": {"tray": [1, 2, 3]}, "stop_after": ["pick"]}
    task = parse_task(f"time_scale: 2\n{EVERYTHING}", "", defaults, given)
    assert (task.strategy, task.timing, task.time_scale) == ("stop", "careful", 1)
    assert task.objects["tray"].pose[2] == 3 and "block" in task.objects
    assert sum(step.stop_after for step in task.steps) == 6


def nested(depth):
    return "steps: [" + "{repeat: 1, steps: [" * depth + "a" + "]}" * depth + "]"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "a task is empty"),
        ("- a", "it must be a mapping with steps"),
        ("timing: fit", "line 1: steps is empty"),
        ("steps: [a]\ntimeing: fit", r"line 2: .*'timeing' \(did you mean timing\?\).*strategy"),
        ("steps: [a]\ntiming: quick", "line 2: .*'quick'; the valid ones are demonstrated, fit"),
        ("steps: [a]\ntime_scale: 0", "line 2: time_scale is 0; it must be from 0.1 to 100"),
        ("steps: [a]\nfollow_objects: 3", "line 2: .*true or false"),
        ("steps: [a]\nstop_after: [b]", "line 2: stop_after names 'b'"),
        ("steps: [a]\nobjects:\n  cup: [1, 2]", "line 3: the pose of the object 'cup'"),
        ("steps: [a]\nsteps: [b]", "line 2: 'steps' is given twice"),
        ("steps:\n  - a\n - b", "line 3: not valid YAML"),
        ("steps:\n  - a\n  - [b]", "line 3: primitive is a list"),
        ("steps:\n  - a\n  -", "line 3: primitive is ''"),
        ("steps:\n  - a\n  - moveto: b", "line 3: .*did you mean move_to.*move_by, wait, gripper"),
        ("steps:\n  - {retries: 2}", "line 2: a step needs one of primitive, move_to"),
        ("steps:\n  - wait: 1\n    reverse: true", "line 3: a wait step has no 'reverse'"),
        ("steps:\n  - {primitive: a, move_by: [0, 0, 1]}", "line 2: .* no 'move_by'"),
        ("steps:\n  - wait: -1", "line 2: wait is -1"),
        ("steps:\n  - gripper: 80", "line 2: gripper is 80; it must be a width"),
        ("steps:\n  - gripper:", "line 2: a gripper step needs a width"),
        ("steps:\n  - move_by: [0, 0]", "line 2: move_by .* 3 finite numbers"),
        ("steps:\n  - move_to: [0, 0, 0, 0, 0, 0, 0]", "line 2: .*norm 1"),
        ("steps:\n  - {primitive: a, retries: 1.5}", "line 2: .*whole number"),
        ("steps:\n  - steps: [a]", "line 2: a group needs either repeat or grid"),
        ("steps:\n  - repeat: 2", "line 2: steps is empty"),
        ("steps:\n  - repeat: 0\n    steps: [a]", "line 2: repeat is 0"),
        ("steps:\n  - grid: {object: t}\n    steps: [a]", "line 2: .*needs count and spacing"),
        ("steps:\n  - repeat: 9999\n    steps:\n      - {repeat: 9999, steps: [a]}", "10,000"),
        (
            "steps: [{grid: {object: t, count: [9999, 9999], spacing: [1, 1]}, steps: [a]}]",
            "10,000",
        ),
        (nested(5), "at most 4 deep"),
        (nested(5000), "not valid YAML|nested too deeply"),
        ("steps: &s [*s]", "nested too deeply"),
        ("steps: !!python/object/apply:os.getpid []", r"steps is \[\]"),
    ],
    ids=lambda text: text[:40],
)
def test_a_mistake_is_refused_with_its_line_and_the_choices(text, words):
    with pytest.raises(PoseDmpError) as refusal:
        parse_task(text, "job.yaml")
    assert re.search(f"^job.yaml: .*{words}", str(refusal.value)), str(refusal.value)


def test_a_task_is_read_by_its_name_or_file_with_its_primitives(tmp_path):
    library = Library(tmp_path)
    library.save(*chain([((0.1, 0, 0), (0, 0, 0))]))
    library.save_task("job", "steps:\n  - a\n  - {primitive: a, reverse: true}\n")
    (tmp_path / "windows.yaml").write_bytes("steps:\r\n  - a\r\n  - b\r\n".encode("utf-8-sig"))
    there, back = read_task("job", library).steps
    assert (back.primitive.goal == there.primitive.start).all()
    with pytest.raises(PoseDmpError, match=r"windows.yaml: line 3: unknown primitive 'b'.*has: a"):
        read_task(str(tmp_path / "windows.yaml"), library)
    with pytest.raises(PoseDmpError, match="job"):
        read_task("other", library)
