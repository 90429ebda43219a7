from dataclasses import replace

import numpy as np
import pytest
from object_scenes import (
    STILL,
    among,
    at,
    errand,
    missed_by,
    moved_objects,
    near,
    stream,
    with_object,
)
from scipy.spatial.transform import Rotation
from synthetic import (
    HOME,
    assert_within_limits,
    chain,
    gap,
    move_poses,
    recording,
    shifted,
    stream_peaks,
)

from pose_dmp_ros import LimitError, Limits, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.start import StartRules, plan_from
from pose_dmp_ros.tasks.task import STRATEGIES, make_task, steps_of
from pose_dmp_ros.world.world import World

ERRAND = errand()
SHOWN, NOW = ERRAND[0].objects, moved_objects(ERRAND)
EXACT = (2e-5, 1e-4)  # m, rad: the roll-out's own error at a step of 10 ms


def assert_follows(poses, shown_poses, shown, now, radius=0.1):
    """Sample by sample."""
    inside = np.flatnonzero(near(shown_poses[: len(poses)], shown, radius))
    assert (gap(poses[inside], with_object(shown_poses[inside], shown, now)) < EXACT).all()


@pytest.mark.parametrize("time_scale", [1.0, 1.7])
def test_near_an_object_the_motion_is_the_shown_one_in_its_frame(time_scale):
    shown = stream(ERRAND, time_scale=time_scale)
    poses = stream(ERRAND, objects=NOW, time_scale=time_scale)
    for name in SHOWN:
        assert_follows(poses, shown, SHOWN[name], NOW[name])
    assert (gap(poses[0], HOME) < 1e-9).all()
    assert (gap(poses[-1], with_object(shown[-1], SHOWN["lid"], NOW["lid"])) < EXACT).all()
    # A step of 0.2 m/s^2 would show as 20 m/s^3.
    assert (stream_peaks(poses, 0.01)[2] < [15, 40]).all()


def test_an_object_left_unnamed_has_not_moved_and_the_radius_can_be_chosen():
    shown = stream([replace(primitive, objects={}) for primitive in ERRAND])
    poses = stream(ERRAND, objects={"jar": NOW["jar"]}, object_radius=0.15)
    assert_follows(poses, shown, SHOWN["jar"], NOW["jar"], 0.15)
    assert_follows(poses, shown, SHOWN["lid"], SHOWN["lid"], 0.15)


@pytest.mark.parametrize(
    ("strategy", "timing", "allowed"),
    [
        ("stop", "fit", (0.001, 0.02)),
        ("moving_target", "demonstrated", (0.003, 0.02)),
        ("switch", "demonstrated", (0.011, 0.02)),
        ("bridge", "demonstrated", (0.0065, 0.05)),
        ("overlap", "fastest", (0.0065, 0.05)),
    ],
)
def test_each_strategy_and_timing_keeps_its_own_tolerance(strategy, timing, allowed):
    shown = stream(ERRAND)
    poses = stream(ERRAND, strategy, timing=timing, objects=NOW, limits=Limits(), dt=0.001)
    assert_within_limits(poses)
    for name, pose in SHOWN.items():
        wanted = with_object(shown[near(shown, pose)], pose, NOW[name])
        assert (missed_by(poses, wanted) < allowed).all()


def test_overlap_flows_through_a_cut_next_to_a_moved_object():
    times = np.linspace(0, 4, 401)
    poses = move_poses(HOME, np.array([0.1, 0.5, -0.2]), np.array([0, 0.4, 0]), times / 4)
    halves = [
        learn(recording(times[:201], poses[k : k + 201]), f"p{k}", kernels=8) for k in (0, 200)
    ]
    post = at(0.45, 0.25, 0.25)
    halves, now = among(halves, post=post), shifted(post, (0.05, 0, 0), (0, 0, 0.6))
    shown, moved = stream(halves), stream(halves, objects={"post": now})
    assert_follows(moved, shown, post, now)
    assert np.linalg.norm(moved[201, :3] - moved[199, :3]) / 0.02 > 0.2


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.filterwarnings("ignore:.*upside down")
def test_moving_the_objects_and_the_start_together_moves_the_whole_motion(seed):
    random = np.random.default_rng(seed)
    legs = [(random.normal(0, 0.15, 3), random.normal(0, 0.4, 3)) for _ in range(3)]
    primitives = chain(legs, duration=1.5)
    places = [primitives[0].start, *(primitive.goal for primitive in primitives)]
    objects = {
        f"o{i}": shifted(places[i], random.normal(0, 0.025, 3), random.normal(0, 1, 3))
        for i in random.choice(4, random.integers(1, 4), replace=False)
    }
    primitives, strategy = among(primitives, **objects), STRATEGIES[seed % 5]
    motion = at(0, 0, 0), np.append(random.normal(0, 0.3, 3), Rotation.random(None, seed).as_quat())
    now = {name: with_object(pose, *motion)[0] for name, pose in objects.items()}
    start = with_object(HOME, *motion)[0]

    shown, poses = (
        stream(primitives, strategy),
        stream(primitives, strategy, objects=now, start=start),
    )
    count = min(len(poses), len(shown))
    assert abs(len(poses) - len(shown)) <= 1  # rounding may add a sample at rest
    assert (gap(poses[:count], with_object(shown[:count], *motion)) < 1e-6).all()


@pytest.mark.parametrize("apart", [0.05, 0.12, 0.195])
def test_close_objects_each_get_their_motion_at_the_nearest_approach(apart):
    primitives = errand(apart)
    objects, now = primitives[0].objects, moved_objects(primitives)
    shown, poses = stream(primitives), stream(primitives, objects=now, limits=Limits())
    for name, pose in objects.items():
        assert_follows(poses, shown, pose, now[name], radius=0.0205)


def test_each_return_to_a_close_object_follows_it():
    side = np.array([0, 0.06, 0])
    primitives = chain([((0, 0, -0.2), STILL), (side, STILL), (-side, STILL), ((0, 0, 0.2), STILL)])
    left, right = at(0.4, 0, 0.2), at(0.4, 0.06, 0.2)
    now = {"left": at(0.42, -0.03, 0.2), "right": at(0.4, 0.1, 0.2)}
    goals = merge(among(primitives, left=left, right=right), objects=now).plan.goals
    wanted = [now["left"][:3], now["right"][:3], now["left"][:3], [0.42, -0.03, 0.4]]
    assert goals[:, :3] == pytest.approx(np.array(wanted))


def test_a_grasp_follows_its_object_though_the_tool_came_nearer_before():
    legs = [((0, 0, -0.2), STILL), ((0, 0.008, 0.004), STILL), ((0, 0.042, 0), STILL)]
    primitives = among(chain(legs, duration=0.6), left=at(0.4, 0, 0.2), right=at(0.4, 0.05, 0.2))
    plan = merge(primitives, objects={"right": at(0.4, 0.15, 0.2)}, gripper={1: 0.02}).plan
    assert plan.goals[1:, :3] == pytest.approx(np.array([[0.4, 0.008, 0.204], [0.4, 0.15, 0.204]]))


def test_objects_at_one_place_can_only_move_together():
    saucer = shifted(SHOWN["jar"], (0, 0, -0.01))
    primitives = among(ERRAND[:1], jar=SHOWN["jar"], saucer=saucer)
    with pytest.raises(PoseDmpError, match="'a' comes nearest to the objects 'jar' and 'saucer'"):
        merge(primitives, objects={"jar": NOW["jar"]})
    both = {"jar": NOW["jar"], "saucer": with_object(saucer, SHOWN["jar"], NOW["jar"])[0]}
    assert_follows(stream(primitives, objects=both), stream(primitives), saucer, both["saucer"])


def test_steps_shown_with_the_object_in_different_places_both_go_to_it():
    down = among(chain([((0, 0, -0.2), STILL)]), cup=at(0.4, 0, 0.18))
    stir = among(
        chain([((0.03, 0, 0), STILL)], shifted(HOME, (0, 0.3, -0.2))), cup=at(0.4, 0.3, 0.18)
    )
    home = chain([((0, 0, 0.2), STILL)], shifted(HOME, (0, 0, -0.2)))
    plan = merge(down + stir + home, objects={"cup": at(0.5, 0.1, 0.18, np.pi / 2)}).plan
    wanted = [[0.5, 0.1, 0.2], [0.5, 0.13, 0.2], HOME[:3]]
    assert plan.goals[:, :3] == pytest.approx(np.array(wanted))
    assert [each.shown[1] for each in plan.objects] == [0, 0.3]


def test_a_half_turn_leads_round_the_object_and_not_through_it():
    primitives = among(chain([((0.4, 0, 0), STILL)], at(0, 0, 0), 4.0), cup=at(0.45, 0, 0))
    poses = stream(primitives, objects={"cup": at(0.45, 0, 0, np.pi)})
    assert poses[-1, :3] == pytest.approx([0.5, 0, 0], abs=1e-6)
    assert np.linalg.norm(poses[:, :3] - [0.45, 0, 0], axis=1).min() > 0.0499


def test_a_given_goal_wins_and_another_start_fades_before_the_object():
    goal, start = shifted(ERRAND[1].goal, (0.04, 0, 0.03)), shifted(HOME, (0.03, 0.02, 0))
    shown, poses = stream(ERRAND), stream(ERRAND, objects=NOW, goals={1: goal}, start=start)
    assert (gap(poses[[0, 500]], [start, goal]) < EXACT).all()
    for name in SHOWN:
        assert_follows(poses, shown, SHOWN[name], NOW[name])


def test_start_modes_judge_the_start_that_has_moved_with_its_object():
    now = shifted(SHOWN["jar"], (0.15, 0, 0), (0, 0, 0.3))
    world = World(Limits(), objects={"jar": now})
    near, far = (make_task(steps_of(ERRAND[1:]), {"start_mode": mode}) for mode in (0, 1))
    old, new = ERRAND[1].start, with_object(ERRAND[1].start, SHOWN["jar"], now)[0]
    assert (gap(stream(ERRAND[1:], objects={"jar": now})[0], new) < 1e-9).all()
    plan_from(new, near, world, StartRules())
    with pytest.raises(Fault, match="has moved with an object") as refusal:
        plan_from(old, near, world, StartRules())
    assert refusal.value.code == Code.TOO_FAR_FROM_START
    plan = plan_from(old, far, world, StartRules())
    assert (gap(plan.path.poses([0.0, plan.approach_time]), [old, new]) < 1e-9).all()


def test_the_limits_are_checked_on_the_moved_path():
    far = {"jar": shifted(SHOWN["jar"], (0, -0.5, 0))}
    with pytest.raises(LimitError, match=r"linear speed .* would fit\. The timing 'fit'"):
        merge(ERRAND, objects=far, limits=Limits())
    assert_within_limits(stream(ERRAND, objects=far, limits=Limits(), timing="fit", dt=0.001))
    with pytest.raises(LimitError, match="leaves the workspace"):
        merge(ERRAND, objects={"lid": shifted(SHOWN["lid"], (0.6, 0, 0))}, limits=Limits())


def test_objects_that_cannot_be_used_are_named():
    with pytest.raises(Fault, match="unknown object 'mug'; the known ones are 'jar', 'lid'") as bad:
        merge(ERRAND, objects={"mug": HOME})
    assert bad.value.code == Code.UNKNOWN_OBJECT
    with pytest.raises(Fault, match="taught without any"):
        merge(among(ERRAND), objects={"jar": HOME})
    with pytest.raises(PoseDmpError, match="the pose of the object 'jar' has the quaternion"):
        merge(ERRAND, objects={"jar": np.zeros(7)})
    with pytest.warns(PoseDmpWarning, match=r"never comes within 0\.1 m of the object 'lid'"):
        merge(ERRAND[:1], objects=NOW)
