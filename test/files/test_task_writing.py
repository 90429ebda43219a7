"""What `run --save` stores means what was typed."""

from pose_dmp_ros.files.task_file import parse_task
from pose_dmp_ros.files.task_writing import task_of, with_options

IDS = ["1.50", "no", "a: b", "1e3", "L\xf6ffel", "null"]


def test_ids_stay_text_and_numbers_stay_numbers():
    goal = [1e-05, 0.0, 0.3, 1.0, 0.0, 0.0, 0.0]
    options = {"goals": {"1.50": goal}, "gripper": {"no": None}, "objects": {"7": "1e3"}}
    task = parse_task(task_of(IDS, options | {"stop_after": ["1e3"], "start_mode": "approach"}))
    assert task.ids == IDS and task.start_mode == 1 and task.objects["7"].frame == "1e3"
    assert task.steps[0].goal.tolist() == goal and task.steps[1].gripper == "skip"
    assert [step.stop_after for step in task.steps] == [0, 0, 0, 1, 0, 0]


def test_options_join_a_task_as_they_do_when_it_runs():
    text = "timing: fit  # slow\nobjects: {cup: a, tray: b}\nstop_after: [a]\nsteps: [a, 1.50, c]\n"
    assert with_options(text, {}) == text
    options = {"timing": "fastest", "objects": {"cup": "c"}, "stop_after": ["c"]}
    task = parse_task(with_options(text, options))
    assert task.timing == "fastest" and task.ids == ["a", "1.50", "c"]
    assert [where.frame for where in task.objects.values()] == ["c", "b"]
    assert [step.stop_after for step in task.steps] == [1, 0, 1]
