"""Bending a motion round bodies."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from cells import ARMS
from exact_gaps import ExactArm
from scipy.spatial import cKDTree
from synthetic import HOME, assert_within_limits, chain, gap, move, poses_of, shifted

from pose_dmp_ros import Library, Limits, PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.cli.main import main
from pose_dmp_ros.faults import Code
from pose_dmp_ros.files.cell import cell_from
from pose_dmp_ros.sim.built_in import PICK_PLACE, SUGAR, example_primitives, example_start
from pose_dmp_ros.sim.scene import scene_of

pytest.importorskip("pinocchio")
pytestmark = pytest.mark.filterwarnings("ignore:there is no URDF", "ignore:.*near no object")

ACROSS = [learn(move(HOME, (0, 0.4, 0), (0.4, 0, 0)), "across")]
MIDDLE = np.array([0.4, 0.2, 0.4])


def ball(at, radius=0.05):
    return {"ball": {"sphere": radius, "pose": list(at)}}


def nearest(trajectory, at):
    return np.linalg.norm(trajectory.positions - at, axis=1).min()


@pytest.mark.parametrize("timing", ["demonstrated", "fit", "fastest", "careful"])
@pytest.mark.parametrize("aside", [0.0, 0.04])
def test_it_bends_as_little_as_clears_and_keeps_the_limits(timing, aside):
    at, options = MIDDLE + np.array([aside, 0, 0]), {"timing": timing, "limits": Limits()}
    bent = merge(ACROSS, obstacles=ball(at), avoid=True, **options).rollout()
    assert 0.07 <= nearest(bent, at) < 0.078
    assert np.linalg.norm(bent.positions[:, [0, 2]] - 0.4, axis=1).max() < 0.09 - aside
    assert (gap(poses_of(bent)[[0, -1]], [HOME, ACROSS[0].goal]) < 1e-5).all()
    assert_within_limits(poses_of(bent))
    assert bent.duration < 1.3 * merge(ACROSS, **options).rollout().duration


@pytest.mark.parametrize("strategy", ["stop", "switch", "moving_target", "overlap", "bridge"])
def test_goals_and_orientations_stay(strategy):
    corner = chain([((0, 0.3, 0), (0.3, 0, 0)), ((0.3, 0, 0), (0, 0, 0.3))])
    plain, at = merge(corner, strategy), (0.55, 0.3, 0.41)
    bent = merge(corner, strategy, obstacles=ball(at, 0.03), avoid=True)
    before, after = plain.rollout(), bent.rollout()
    assert nearest(after, at) >= 0.05
    count, via = min(len(before.times), len(after.times)), round(1000 * plain.plan.via_times[0])
    assert np.allclose(after.orientations[:count], before.orientations[:count], atol=1e-5)
    assert np.allclose(after.positions[: via + 1], before.positions[: via + 1], atol=1e-5)


def test_a_clear_motion_does_not_change():
    bent = merge(ACROSS, obstacles=ball([0.471, 0.2, 0.4]), avoid=True).plan
    assert np.array_equal(bent.path.coefficients, merge(ACROSS).plan.path.coefficients)


def test_work_that_grazes_a_body_is_not_hurried():
    sugar, options = example_primitives("sugar"), {"cell": SUGAR.cell, "avoid": True}
    with pytest.warns(PoseDmpWarning, match="too near '(bowl|table)' for 'fastest'"):
        kept = merge(sugar, timing="fastest", **options).plan.path
    assert kept.duration == merge(sugar, timing="careful").plan.path.duration


def test_hurried_work_is_warned_of_unless_it_is_kept_or_a_grasp(recwarn):
    merge(example_primitives("pick_place"), timing="fastest", cell=PICK_PLACE.cell, avoid=True)
    merge(example_primitives("sugar"), timing="fastest", keep_timing=["scoop"])
    said = [str(each.message) for each in recwarn if "'fastest'" in str(each.message)]
    assert len(said) == 1 and "hurries the work at 'cup' and cuts" in said[0]


def test_it_takes_the_side_that_the_workspace_leaves():
    limits = Limits(workspace_min=(0.39, -1, 0.39), workspace_max=(1, 1, 0.41))
    at = MIDDLE + np.array([0.02, 0, 0])
    bent = merge(ACROSS, obstacles=ball(at), avoid=True, limits=limits).rollout()
    assert nearest(bent, at) >= 0.07 and bent.positions[:, 0].max() > 0.48


@pytest.mark.parametrize(
    ("obstacles", "words"),
    [
        (ball([0.4, 0.41, 0.4]), "into 'ball'; no bend helps, since that is the goal of step 0"),
        (ball(HOME[:3]), "into 'ball'; no bend helps, since that is the start"),
        ({"wall": {"box": [9, 0.01, 9], "pose": list(MIDDLE)}}, "'wall'; no way round it was"),
    ],
)
def test_it_says_which_body_blocks_which_place(obstacles, words):
    with pytest.raises(PoseDmpError, match=words) as info:
        merge(ACROSS, obstacles=obstacles, avoid=True, limits=Limits())
    assert info.value.code == Code.COLLISION


def test_a_moved_goal_is_reached_round_a_body():
    at, goal = (0.47, 0.25, 0.4), shifted(ACROSS[0].goal, (0.15, 0, 0))
    motion = merge(ACROSS, obstacles=ball(at, 0.03), avoid=True, limits=Limits(), time_scale=2)
    before = [motion.step(0.001).pose for _ in range(400)]
    motion.move_goal(0, goal)
    rest = motion.rollout()
    assert nearest(rest, at) >= 0.05 and (gap(poses_of(rest)[-1], goal) < 1e-5).all()
    assert_within_limits(np.vstack([before[:-1], poses_of(rest)]))


@pytest.mark.parametrize(("arm", "timing"), [("panda", "fastest"), ("ur5", "demonstrated")])
def test_the_arm_and_its_load_clear_a_carton_and_the_work_stays(arm, timing):
    carton = {"box": [0.1, 0.03, 0.2], "pose": [0.5, 0, 0.1]}
    data = yaml.safe_load(PICK_PLACE.cell.read_text()) | {"gripper": "parallel"}
    data["arm"], primitives = dict(ARMS[arm]), example_primitives("pick_place")
    free = cell_from(data, Path())
    joints = scene_of(free, example_start("pick_place")).posture
    options = {"timing": timing, "limits": Limits(), "start_joints": joints}
    exact, shown = ExactArm(free), merge(primitives, cell=free, **options).rollout(0.002)
    motion = merge(primitives, cell=free, obstacles={"carton": carton}, avoid=True, **options)
    bent, block = motion.rollout(0.02), free.bodies["block"].pose

    along = np.array([motion.plan.joints.at(time) for time in bent.times])
    assert (
        0.0195 < exact.gap(exact.follow(poses_of(bent), along, bent.gripper, block), carton) < 0.03
    )
    strays = cKDTree(shown.positions).query(bent.positions)[0]
    assert strays.max() > 0.02
    for name in ("block", "tray"):
        near = np.linalg.norm(bent.positions - free.bodies[name].pose[:3], axis=1) < 0.095
        assert near.any() and strays[near].max() < 0.0006


def test_the_commands_refuse_avoid_and_draw(tmp_path, capsys):
    Library(tmp_path).save(*ACROSS)
    (tmp_path / "cell.yaml").write_text(json.dumps({"bodies": ball(MIDDLE.tolist())}))
    given = ["across", "--library", str(tmp_path), "--cell", str(tmp_path / "cell.yaml")]
    assert main(["merge", *given]) != 0 and "into 'ball'" in capsys.readouterr().err
    files = ["-o", str(tmp_path / "out.csv"), "--plot", str(tmp_path / "plot.svg")]
    assert main(["merge", *given, "--avoid", "--dt", "0.01", *files]) == 0
    rows = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
    assert np.linalg.norm(rows[:, 1:4] - MIDDLE, axis=1).min() >= 0.07
    picture = (tmp_path / "plot.svg").read_text()
    assert "ball" in picture and "before it was bent" in picture


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"box": [1, 1], "pose": [0, 0, 0]}, "must be 3 finite numbers"),
        ({"sphere": -1, "pose": [0, 0, 0]}, "radius of the obstacle 'a' is -1"),
        ({"sphere": 1}, "needs a pose"),
        ({"cone": [1, 1], "pose": [0, 0, 0]}, "has no 'cone'"),
        ({"sphere": 1, "pose": "marker"}, "needs TF"),
    ],
)
def test_a_bad_obstacle_is_refused(given, words):
    with pytest.raises(PoseDmpError, match=words):
        merge(ACROSS, obstacles={"a": given})
