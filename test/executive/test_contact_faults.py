"""Work by touch that cannot be done: how it ends, and that the force stays safe."""

from collections import deque

import numpy as np
import pytest
from formula_touch import FAILURES, contact_settings
from lab import Lab, task_of
from synthetic import HOME
from touch_bench import DOWN, DT, INSERT, SOFT, STIFF, STROKE, SURFACE, WIPE, Bench

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.faults import Code
from pose_dmp_ros.world.limits import Limits


@pytest.mark.parametrize("stiffness", [STIFF, SOFT])
def test_a_cancel_takes_the_force_away_smoothly(stiffness):
    bench = Bench(stiffness)
    bench.cancel(goal := bench.start_wiping())
    count = len(bench.rows)
    assert bench.end(goal).code == Code.CANCELED
    forces = bench.pressing()[count:]
    assert forces[0] > 8 and forces[-1] < 1
    assert np.abs(np.diff(forces)).max() / DT < 100


@pytest.mark.parametrize("sensor", [True, False])
@pytest.mark.parametrize(
    ("steps", "deepest"),
    [(WIPE, 0.06), ([{"touch": [0, 0, -0.02]}], 0.02), ([INSERT], 0.08)],
    ids=["wipe", "touch", "insert"],
)
def test_no_surface_is_no_contact(steps, deepest, sensor):
    bench = Bench(off=-1, sensor=sensor)
    assert bench.do(steps).code == Code.NO_CONTACT
    assert HOME[2] - np.array(bench.rows)[:, 2].min() == pytest.approx(deepest, abs=0.002)


@pytest.mark.parametrize(("lag", "delay"), [(0.25, 0), (0.6, 0), (0.02, 0.25)])
@pytest.mark.parametrize("there", [True, False])
def test_without_a_sensor_an_arm_that_lags_touches_only_what_is_there(lag, delay, there):
    bench = Bench(off=0.02 if there else -1, sensor=False)
    late, follow = deque([list(HOME)], round(delay / DT) + 1), bench.arm.step
    bench.arm.lags = lag, lag
    bench.arm.step = lambda target, dt: late.append(target) or follow(late[0], dt)
    outcome = bench.do([{"touch": [0, 0, -0.02]}])
    assert outcome.code == (Code.SUCCESS if there else Code.NO_CONTACT), outcome.message
    assert bench.pressing().max() == pytest.approx(5 * there, abs=1)


def test_the_end_of_the_workspace_is_no_surface():
    bench = Bench(off=-1, sensor=False, limits=Limits(workspace_min=(-1, -1, SURFACE)))
    outcome = bench.do([{"touch": [0, 0, -0.05]}])
    assert outcome.code == Code.NO_CONTACT and "workspace" in outcome.message


@pytest.mark.parametrize("sensor", [True, False])
@pytest.mark.parametrize("stiffness", [STIFF, SOFT])
def test_the_tool_does_not_plunge_off_an_edge(stiffness, sensor):
    bench = Bench(stiffness, sensor=sensor)
    bench.arm.table = lambda x: SURFACE if x < 0.44 else -1
    outcome = bench.do(WIPE)
    assert outcome.code == Code.NO_CONTACT and "lost the surface" in outcome.message
    deepest = 0.008 if stiffness == STIFF else 0.02  # the soft spring alone would go 25 mm
    assert SURFACE - np.array(bench.rows)[:, 2].min() < deepest


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ({**INSERT, "search": 0.001}, "no way in within 1 mm"),
        ({"move_by": [0, 0, -0.035], "press": [0, 0, -6], "tolerance": 0.002}, "5.0 mm from"),
        ({"move_by": [0, 0, -0.035], "tolerance": 0.002}, "5.0 mm from"),
    ],
)
def test_a_peg_on_the_rim_is_no_success(step, words):
    outcome = Bench().do([step])
    assert outcome.code == Code.GOAL_NOT_REACHED and words in outcome.message


@pytest.mark.parametrize("failure", [None, "frozen", "no sensor"])
def test_any_motion_stops_and_eases_off_over_its_force_limit(failure):
    bench = Bench(sensor=failure != "no sensor")
    bench.arm.wall, bench.sensor.failure = 0.02, failure
    outcome = bench.do([{"move_by": [0, 0.04, 0]}], max_force=15, time_scale=4)
    assert outcome.code == Code.FORCE_EXCEEDED
    forces = np.array(bench.rows)[:, 4]
    assert 15 < forces.max() < 22 and forces[-1] < 1  # unguarded, it ends on 50 N
    assert outcome.forces[1] == pytest.approx(forces.max(), abs=3)


def test_the_guards_still_watch_across_the_force():
    bench = Bench(SOFT)
    bench.arm.wall = 0.01
    outcome = bench.do([DOWN, {**STROKE, "move_by": [0, 0.1, 0]}], time_scale=2)
    assert outcome.code == Code.ARM_HELD
    assert bench.pressing().max() < 13 and abs(bench.arm.force[2]) < 1


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("steps", [WIPE, [INSERT]], ids=["wipe", "insert"])
@pytest.mark.parametrize("at", [0.3, 2.5])
def test_a_failing_sensor_never_makes_the_arm_push_past_the_limit(failure, steps, at):
    bench = Bench(off=0.005)
    bench.later(at, lambda: setattr(bench.sensor, "failure", failure))
    outcome = bench.do(steps, max_force=15, time_scale=3)
    assert bench.pressing().max() < 15 and bench.pressing()[-1] < 1
    if failure != "frozen" or at < 1:  # one that sticks at the right force is not noticed
        assert outcome.code in (Code.NO_CONTACT, Code.FORCE_EXCEEDED), outcome.message


def test_a_press_is_refused_without_what_it_needs():
    outcome = Lab().run(task_of([], WIPE))
    assert outcome.code == Code.INVALID_GOAL and "contact.stiffness" in outcome.message
    bench = Bench()
    assert "at least 13 N" in bench.run(task_of([], WIPE, max_force=11)).message
    assert "needs a press" in bench.run(task_of([], [{**DOWN, "search": 0.002}])).message
    bench.as_published = lambda _: (0, 0, 30)
    bench.wait(0.3)
    assert "contact.max_offset" in bench.run(task_of([], WIPE)).message
    bench.sensor.failure = "silent"
    bench.wait(0.3)
    assert "no usable wrench" in bench.run(task_of([], WIPE)).message
    assert not bench.stream
    with pytest.raises(PoseDmpError, match="wrench_sign must be applied or felt"):
        contact_settings(STIFF, sign="")
    with pytest.raises(PoseDmpError, match="press is 0 N in all"):
        task_of([], [{**DOWN, "press": [0, 0, 0]}])
