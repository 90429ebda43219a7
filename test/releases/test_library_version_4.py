"""Every release must open library_v4/, with its task, and cell_v1.yaml. Never edit them.

Both primitives are a synthetic minimum-jerk move of 0.1 m along x. `wipe` is of version 3.
"""

from pathlib import Path

import numpy as np
import pytest
from synthetic import HOME

from pose_dmp_ros import Library, merge
from pose_dmp_ros.files.cell import read_cell
from pose_dmp_ros.files.task_file import read_task

LIBRARY = Library(Path(__file__).with_name("library_v4"))


def test_a_primitive_keeps_its_forces():
    wipe = LIBRARY.get("wipe")
    assert (wipe.forces == [0, 0, -10]).all()
    assert wipe.goal[:3] - wipe.start[:3] == pytest.approx([0.1, 0, 0])


def test_a_goal_goes_with_the_object_of_its_anchor_though_that_is_far():
    moved = {"tray": [0.5, 0.05, 0.2, 0, 0, 0, 1]}
    path = merge([LIBRARY.get("reach")], objects=moved, object_radius=0.02).rollout(0.01).positions
    assert path[[0, -1]] - HOME[:3] == pytest.approx(
        np.array([[0, 0, 0], [0.1, 0.05, 0]]), abs=1e-5
    )


def test_the_task_has_its_steps_and_options():
    task = read_task("all", LIBRARY, {})
    assert (task.timing, task.max_force, len(task.steps)) == ("fit", 30, 11)
    assert [step.reverse for step in task.steps[1:5]] == [False, True, False, True]
    assert [step.presses for step in task.steps[7:]] == [False, True, True, True]
    assert (task.steps[1].retries, task.steps[6].wait, task.steps[-1].search) == (2, 0.5, 0.004)


def test_the_cell_has_its_arm_and_bodies():
    cell = read_cell(Path(__file__).with_name("cell_v1.yaml"))
    assert cell.robot.joints.tolist() == [0, -1.5, 1.9, -2, -1.57, 0] and cell.clearance == 0.03
    assert sum(finger.upper for finger in cell.robot.fingers) == pytest.approx(0.1)
    assert [name for name, body in cell.bodies.items() if body.loose] == ["ball"]
    assert (cell.success["ball"].within, cell.touches["table"].along) == (0.01, 0.05)
