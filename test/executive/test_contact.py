"""Work by touch, judged by the force that a formula arm applies."""

import math
from dataclasses import replace

import numpy as np
import pytest
from formula_arm import HeavyArm
from formula_fingers import Franka
from formula_touch import contact_settings
from lab import Lab, task_of
from synthetic import HOME, move, shifted
from touch_bench import DOWN, DT, INSERT, SOFT, STIFF, STROKE, SURFACE, UP, WIPE, Bench

from pose_dmp_ros import PoseDmpWarning, learn, merge
from pose_dmp_ros.executive import events
from pose_dmp_ros.faults import Code
from pose_dmp_ros.planning.merging import merge_task
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.streaming.settings import SOFT_ARM
from pose_dmp_ros.tasks.task import STRATEGIES
from pose_dmp_ros.world.world import World


@pytest.mark.parametrize("sensor", [True, False])
@pytest.mark.parametrize("stiffness", [STIFF, SOFT])
@pytest.mark.parametrize(("off", "slope"), [(0.01, -0.02), (-0.01, 0.02)])
def test_a_wipe_keeps_its_force_and_its_path_on_a_surface_that_is_off(
    stiffness, sensor, off, slope
):
    bench = Bench(stiffness, off, slope, sensor=sensor)
    outcome = bench.do(WIPE, time_scale=2)
    assert outcome.code == Code.SUCCESS, outcome.message
    assert bench.stroke().mean() == pytest.approx(10, abs=1.0 if sensor else 2.0)
    assert bench.stroke().min() > 6 and bench.pressing().max() < 15
    assert np.abs(np.array(bench.rows)[:, 1]).max() < 1e-4
    assert bench.arm.pose[:3] == pytest.approx(UP["move_to"], abs=0.001)
    assert outcome.forces == pytest.approx((10, bench.pressing().max()), abs=2.0)


@pytest.mark.parametrize(
    "options",
    [{"strategy": name} for name in STRATEGIES]
    + [{"timing": name} for name in ("fit", "fastest", "careful")],
    ids=str,
)
def test_the_force_holds_under_every_strategy_and_timing(options):
    bench = Bench(off=0.008)
    assert bench.do(WIPE, **options).code == Code.SUCCESS
    assert bench.stroke() == pytest.approx(10, abs=1)
    assert bench.pressing().max() < 14


def test_a_heavy_soft_arm_has_slowed_where_the_surface_may_begin():
    settings = replace(SOFT_ARM, period=DT, contact=contact_settings(SOFT, sensor=False))
    lab, depths = Lab(settings, HeavyArm()), []
    lab.submit(task_of([], [{"move_by": [0, 0, -0.06]}, STROKE], time_scale=0.8))
    for _ in range(round(2.5 / DT)):
        lab.turn()
        depths.append(HOME[2] - lab.arm.pose[2])
    speeds, depths = np.diff(depths) / DT, np.array(depths)
    assert speeds.max() > 0.08 and speeds[depths[1:] > 0.06 - 0.012].max() < 0.04


def test_the_trim_leaves_the_force_alone_and_forgets_the_friction_with_it():
    bench = Bench(SOFT)
    follow, trims = bench.arm.step, []

    def dragged(target, dt):  # by a friction of 0.4
        follow((target[0] + 0.4 * bench.arm.force[2] / SOFT, *target[1:]), dt)
        if run := bench.merger.streamer.run:
            trims.append((*run.trim.shift, -bench.arm.force[2], bench.arm.pose[2]))

    bench.arm.step = dragged
    assert bench.do(WIPE, time_scale=2).code == Code.SUCCESS
    x, _, z, force, height = np.transpose(trims)
    assert x.max() > 0.009 and np.ptp(z[force > 9]) < 1e-4
    assert abs(x[np.flatnonzero(height < SURFACE + 1e-4)[-1]]) < 0.002


def test_a_sensor_makes_up_for_a_stiffness_that_is_stated_wrongly():
    bench = Bench(stated=1.4 * STIFF)
    assert bench.do(WIPE, time_scale=3).code == Code.SUCCESS
    assert bench.stroke().mean() == pytest.approx(10, abs=0.6)


def test_a_sensor_may_give_what_the_tool_feels_in_its_own_axes():
    bench = Bench(stated=1.4 * STIFF, sign="felt", axes="tool")
    bench.as_published = lambda f: (-f[0], f[1], f[2])  # the tool is turned half round about x
    bench.wait(0.3)
    assert bench.do(WIPE, time_scale=3).code == Code.SUCCESS
    assert bench.stroke().mean() == pytest.approx(10, abs=0.6)


def test_the_force_stays_through_a_pause_and_at_a_low_speed():
    bench = Bench()
    goal = bench.start_wiping()
    bench.merger.set_speed(0.0)
    bench.wait(6.0)
    assert bench.arm.pose[0] < 0.49
    bench.merger.set_speed(0.3)
    assert bench.end(goal).code == Code.SUCCESS
    assert bench.stroke() == pytest.approx(10, abs=1)


def test_a_paused_touch_stands():
    bench = Bench()
    goal = bench.submit(task_of([], [{"touch": [0, 0, -0.05]}]))
    bench.until(lambda: bench.arm.pose[2] < HOME[2] - 0.005)
    bench.merger.set_speed(0.0)
    bench.wait(3.0)
    assert bench.arm.pose[2] > HOME[2] - 0.008
    bench.merger.set_speed(1.0)
    assert bench.end(goal).code == Code.SUCCESS


def test_what_follows_a_touch_counts_from_the_surface_that_was_found():
    bench = Bench(off=-0.015)  # further than a press alone would reach
    outcome = bench.do([{"touch": [0, 0, -0.06], "force": 4}, STROKE, {"move_by": [0, 0, 0.005]}])
    assert outcome.code == Code.SUCCESS, outcome.message
    assert bench.stroke() == pytest.approx(10, abs=1)
    assert bench.arm.pose[2] == pytest.approx(SURFACE - 0.015 + 0.005, abs=3e-4)


def test_a_wait_can_press_and_the_gripper_acts_without_the_force():
    bench = Bench(fingers=Franka(0.04))
    bench.on_command = lambda c: hasattr(c, "width") and at_grip.append(bench.arm.force[2])
    at_grip = []
    steps = [DOWN, {"wait": 1.0, "press": [0, 0, -8]}, {**STROKE, "gripper": 0.04}, UP]
    assert bench.do(steps).code == Code.SUCCESS
    assert np.sum(np.abs(bench.pressing(last=0.4001) - 8) < 1) * DT > 1.0
    assert at_grip == pytest.approx([0], abs=0.5)


@pytest.mark.parametrize("stiffness", [STIFF, SOFT])
def test_a_search_finds_a_hole_that_is_off(stiffness):
    bench = Bench(stiffness)
    bench.arm.hole = (HOME[0] + 0.0015, -0.002, 0.0005, 0.02)
    outcome = bench.do([INSERT], max_force=25)
    assert outcome.code == Code.SUCCESS, outcome.message
    assert bench.arm.pose[2] == pytest.approx(SURFACE - 0.02, abs=5e-4)
    assert np.abs(bench.arm.force).max() < 2


def test_a_tolerance_that_is_met_needs_no_stiffness():
    lab = Lab()
    outcome = lab.run(task_of([], [{**DOWN, "tolerance": 0.001}, UP]))
    assert outcome.code == Code.SUCCESS and np.isnan(outcome.forces).all()


def test_a_taught_force_is_kept_along_the_path():
    shown = move(shifted(HOME, (0, 0, -0.03)), (0.1, 0, 0), duration=3.0)
    forces = np.outer(np.interp(shown.positions[:, 0], [0.4, 0.5], [5, 15]), [0, 0, -1])
    bench = Bench(off=0.004)
    assert bench.do([DOWN, "a"], [learn(replace(shown, forces=forces), "a")]).code == Code.SUCCESS
    assert bench.pressing(0.415, 0.425) == pytest.approx(7, abs=1.2)
    assert bench.pressing(0.485, 0.495) == pytest.approx(14, abs=1.2)


@pytest.mark.filterwarnings("ignore:.*has its path alone")
def test_the_force_turns_with_the_object_before_and_during_the_motion():
    at = shifted(HOME, (0.3, 0, 0))
    at[3:] = 0, 0, 0, 1
    shown = move(HOME, (0.3, 0, 0)), move(shifted(HOME, (0.3, 0, 0)), (0.02, 0, 0))
    primitives = [
        learn(replace(s, objects={"box": at}), n) for s, n in zip(shown, "ab", strict=True)
    ]
    steps = ["a", {"primitive": "b", "press": [0, 5, 0]}, {"touch": [0, 0.01, 0], "force": 5}]
    turned, wanted = shifted(at, turn=(0, 0, 0.3)), [-5 * math.sin(0.3), 5 * math.cos(0.3), 0]
    before = merge_task(task_of(primitives, steps, objects={"box": turned.tolist()}), World())
    with pytest.warns(PoseDmpWarning, match="has its path alone"):
        during = merge_task(task_of(primitives, steps), World())
    during.move_object("box", turned)
    for motion in (before, during):
        for press in program_of(motion.plan).contact.presses:
            assert np.abs(press.forces - wanted).max() < 0.02


def test_a_goal_can_be_moved_while_the_tool_presses():
    bench = Bench()
    goal = bench.start_wiping(time_scale=3)
    assert bench.change(events.MoveGoal, 1, shifted(HOME, (0.1, 0.02, -0.03))).success
    assert bench.end(goal).code == Code.SUCCESS
    assert np.array(bench.rows)[:, 1].max() == pytest.approx(0.02, abs=0.001)
    assert bench.stroke() == pytest.approx(10, abs=1)


def test_a_motion_without_contact_has_no_channel():
    assert program_of(merge([learn(move(offset=(0.1, 0, 0)))]).plan).contact is None
