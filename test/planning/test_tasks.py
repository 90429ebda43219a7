"""The steps of task files as motions: plain moves, waits, reversals, offsets and grids."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from lab import task_of
from object_scenes import STILL, among, at, with_object
from synthetic import HOME, assert_within_limits, chain, distance_from_line, gap, poses_of, shifted

from pose_dmp_ros import Library, LimitError, Limits, PoseDmpError, merge
from pose_dmp_ros.learning.gripper import Grip
from pose_dmp_ros.planning.merging import merge_task
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS
from pose_dmp_ros.world.world import World

BLOCK, TRAY = at(0.45, -0.2, 0.1), at(0.45, 0.2, 0.1, 0.5)
LEGS = [(0.05, -0.2, -0.28), (0, 0.2, 0.15), (0, 0.2, -0.15), (-0.05, -0.2, 0.28)]
PICK, LIFT, PLACE, AWAY = SHOWN = among(
    chain([(leg, STILL) for leg in LEGS], duration=2.5), block=BLOCK, tray=TRAY
)
SHOWN[0], SHOWN[2] = (
    replace(PICK, grip=Grip(0.08, 0.04, False)),
    replace(PLACE, grip=Grip(0.04, 0.08, False)),
)
ABOVE = shifted(HOME, (0.1, 0.1, 0.05), (0, 0, 0.5))


def motion_of(steps, start=None, **options):
    return merge_task(task_of(SHOWN, steps, **options), World(Limits()), start)


def ends_of_steps(motion):
    return motion.plan.path.poses(motion.plan.via_times)


@pytest.mark.parametrize("timing", TIMINGS)
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_kind_of_step_merges_within_the_limits(strategy, timing):
    steps = [{"gripper": 0.08}, {"move_to": ABOVE.tolist()}, {"move_to": HOME.tolist()}, "a"]
    steps += [{"wait": 0.5}, {"move_by": [0, 0, 0.05]}, {"gripper": 0.08}]
    motion = motion_of(steps, HOME, strategy=strategy, timing=timing)
    poses = poses_of(motion.rollout(0.002))
    assert_within_limits(poses, 0.002)
    assert (gap(poses[-1], shifted(PICK.goal, (0, 0, 0.05))) < 1e-5).all()
    nearest = np.linalg.norm(poses[:, :3] - ABOVE[:3], axis=1).min()
    assert nearest < (0.011 if strategy == "switch" else 5e-4)
    standing = np.linalg.norm(poses[:, :3] - PICK.goal[:3], axis=1) < 1e-6
    assert 0.5 <= 0.002 * standing.sum() < 0.8


@pytest.mark.parametrize("limits", [Limits(), Limits(0.05, 0.1, 1.0, 0.1, 0.2, 2.0)])
@pytest.mark.parametrize("turn", [0.0, 3.1])
def test_a_move_is_straight_and_fits_any_limits(limits, turn):
    goal = shifted(HOME, (-0.5, 0.3, 0.2), (turn, 0, 0))
    motion = merge_task(task_of([], [{"move_to": goal.tolist()}]), World(limits), HOME)
    poses = poses_of(motion.rollout(0.01))
    assert_within_limits(poses, 0.01, limits)
    assert distance_from_line(poses[:, :3], np.linspace(HOME[:3], goal[:3], 50)) < 1e-5
    assert (gap(poses[-1], goal) < 1e-5).all()


def test_a_move_goes_to_a_primitives_end_or_keeps_its_orientation():
    ends = ends_of_steps(motion_of([{"move_to": [0.3, 0, 0.3]}, {"move_to": "b"}], ABOVE))
    assert (gap(ends, [[0.3, 0, 0.3, *ABOVE[3:]], LIFT.goal]) < 1e-9).all()
    with pytest.raises(PoseDmpError, match="needs a start pose"):
        motion_of([{"move_by": [0, 0, 0.1]}])


def test_moves_are_merged_like_any_step():
    steps = [{"move_by": [0.2, 0, 0]}, {"move_by": [0.2, 0.05, 0]}]
    stop, bridge = (motion_of(steps, HOME, strategy=each).plan for each in ("stop", "bridge"))
    assert np.linalg.norm(bridge.path.derivative(bridge.via_times[0], 1)[:3]) > 0.05
    assert bridge.path.duration < 0.9 * stop.path.duration


def test_a_reversed_step_retraces_its_path_among_the_objects_and_leaves_the_gripper():
    block = shifted(BLOCK, (0.05, 0.03, 0), (0, 0, 0.4))
    motion = motion_of(["a", {"primitive": "a", "reverse": True}], objects={"block": block})
    poses = poses_of(motion.rollout(0.01))
    near = poses[poses[:, 2] < 0.18]
    half = near[:, 2].argmin()
    assert distance_from_line(near[half + 10 :, :3], near[:half, :3]) < 2e-3
    assert [event.step for event in motion.events] == [0]
    assert poses[-1, 2] == pytest.approx(HOME[2], abs=1e-5)


def test_an_offset_and_a_move_turn_with_the_object_that_the_tool_is_at():
    block = shifted(BLOCK, (0.02, 0, 0), (0, 0, np.pi / 2))
    steps = [{"primitive": "a", "offset": [0.01, 0, 0]}, {"move_by": [0.02, 0, 0]}]
    ends = ends_of_steps(motion_of(steps, objects={"block": block}, time_scale=2))
    there = with_object(PICK.goal, BLOCK, block)[0]
    assert (gap(ends, [shifted(there, (0, y, 0)) for y in (0.01, 0.03)]) < 1e-6).all()


def test_a_live_move_takes_along_the_moves_that_count_from_the_object():
    motion = motion_of(["a", {"move_by": [0, 0, 0.05]}, {"move_to": HOME.tolist()}])
    motion.move_object("block", shifted(BLOCK, (0.03, 0, 0)))
    wanted = [shifted(PICK.goal, (0.03, 0, 0)), shifted(PICK.goal, (0.03, 0, 0.05)), HOME]
    assert (gap(ends_of_steps(motion), wanted) < 1e-6).all()


@pytest.mark.parametrize("timing", ["demonstrated", "careful"])
def test_a_grid_goes_over_the_objects_own_axes(timing):
    tray = shifted(TRAY, (0.02, -0.03, 0), (0, 0, -0.3))
    grid = {
        "grid": {"object": "tray", "count": [3, 2], "spacing": [0.05, 0.04]},
        "steps": list("abcd"),
    }
    ends = ends_of_steps(motion_of([grid], objects={"tray": tray}, timing=timing))
    x, y = np.array([[np.cos(0.2), np.sin(0.2), 0], [-np.sin(0.2), np.cos(0.2), 0]])
    first = with_object(PLACE.goal, TRAY, tray)[0]
    wanted = [shifted(first, 0.05 * i * x + 0.04 * j * y) for j in range(2) for i in range(3)]
    assert (gap(ends[2::4], wanted) < 1e-6).all() and (gap(ends[::4], PICK.goal) < 1e-6).all()


@pytest.mark.parametrize(("name", "words"), [("try", "unknown object"), ("tray", "none of its")])
def test_a_grid_that_would_do_nothing_is_refused(name, words):
    grid = {"grid": {"object": name, "count": [2, 1], "spacing": [0.05, 0]}, "steps": ["a"]}
    with pytest.raises(PoseDmpError, match=words):
        motion_of([grid])


def test_of_a_round_object_only_the_position_and_the_axis_count():
    turned = shifted(TRAY, (0.03, 0, 0), (0, 0, np.pi))
    with pytest.raises(LimitError):
        merge(SHOWN, objects={"tray": turned}, limits=Limits())
    tilted = shifted(turned, turn=(0.1, 0, 0))
    wanted = with_object(PLACE.goal, TRAY, shifted(TRAY, (0.03, 0, 0), (0.1, 0, 0)))
    ahead = merge(SHOWN, objects={"tray": tilted}, round_objects=["tray"], limits=Limits())
    live = merge(SHOWN, round_objects=["tray"], limits=Limits())
    live.move_object("tray", tilted)
    for motion in (ahead, live):
        assert (gap(ends_of_steps(motion)[2], wanted) < 1e-6).all()


def test_merge_takes_a_task_and_its_own_settings_win(tmp_path):
    library = Library(tmp_path)
    library.save(*SHOWN)
    library.save_task("job", "time_scale: 2\nsteps: [a, b]\n")
    assert merge(task="job", library=library).plan.path.duration == pytest.approx(10)
    assert merge(task="job", library=tmp_path, time_scale=1.0).plan.path.duration == pytest.approx(
        5
    )


def test_a_plan_that_is_too_long_is_refused_before_it_takes_memory():
    tracemalloc.start()
    with pytest.raises(LimitError, match=r"69.4 hours, and one plan may take 6"):
        merge((SHOWN * 250)[:999], time_scale=100, limits=Limits())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6
    with pytest.raises(LimitError, match="hours"):
        merge_task(task_of([], [{"move_by": [0, 0, 1e5]}]), World(Limits()), HOME)
