"""The check for collisions, on scenes whose distances are known."""

import pickle
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from cells import ARMS
from exact_gaps import ExactArm
from example_arms import PANDA_READY, UR5_READY, joint_move
from lab import task_of
from synthetic import HOME, move, shifted

from pose_dmp_ros import PoseDmpError, PoseDmpWarning, learn, merge
from pose_dmp_ros.faults import Code
from pose_dmp_ros.files.cell import cell_from, read_cell
from pose_dmp_ros.planning.checks.collision.stands import bodies_at_start
from pose_dmp_ros.planning.merging import merge_task
from pose_dmp_ros.planning.start import StartRules, plan_from
from pose_dmp_ros.sim.built_in import EXAMPLES, PICK_PLACE, example_primitives, example_scene
from pose_dmp_ros.world.shapes import Vessel
from pose_dmp_ros.world.world import World

pytest.importorskip("pinocchio")
pytestmark = pytest.mark.filterwarnings("ignore:there is no URDF")

ACROSS = [learn(move(HOME, (0, 0.4, 0)), "across")]  # from y = 0 to 0.4, at x = z = 0.4
BALL = {"ball": {"sphere": 0.03}}
TABLE = {"box": [2, 2, 0.1], "pose": [0, 0, -0.05]}


def cell(bodies, folder=Path(), **more):
    return cell_from({"bodies": bodies, **more}, folder)


def refusal(work, *arguments, **options):
    with pytest.raises(PoseDmpError) as info:
        work(*arguments, **options)
    assert info.value.code == Code.COLLISION
    return str(info.value)


def metres_in(message):
    return float(re.search(r"([\d.]+) m ", message)[1])


@pytest.mark.parametrize(
    "shape", [{"sphere": 0.05}, {"box": [0.1, 0.001, 0.1]}, {"cylinder": [0.05, 0.3]}]
)
def test_the_clearance_is_kept_to_a_millimetre(shape):
    def post(gap):
        return cell({"post": {**shape, "pose": [0.48 + gap, 0.2, 0.4]}}, tool=BALL)

    merge(ACROSS, cell=post(0.021))
    message = refusal(merge, ACROSS, cell=post(0.019))
    assert re.match(r"step 0 \('across'\) at (0.9\d|1.0\d) s: 'ball' comes within", message)
    assert "0.019 m of 'post', and has to keep 0.020 m" in message


@pytest.mark.parametrize("clearance", [0.02, 0.0])
@pytest.mark.parametrize("y", [0.1991, 0.2003, 0.2017])
def test_a_thin_wall_stops_even_a_fast_point(clearance, y):
    wall = {"wall": {"box": [1, 0.0002, 1], "pose": [0.4, y, 0.4]}}
    with pytest.warns(PoseDmpWarning, match="no URDF, so only the tool's point is checked"):
        message = refusal(merge, ACROSS, cell=cell(wall, clearance=clearance), time_scale=0.1)
    assert "'wall'" in message


def test_a_body_without_clearance_may_be_touched_or_pushed_but_not_entered():
    def down(depth, **table):
        bodies = {"table": TABLE | {"clearance": 0, **table}}
        primitives = [learn(move(HOME, (0, 0, -0.37 - depth)), "down")]
        return merge(primitives, cell=cell(bodies, tool=BALL))

    down(0.002)
    down(0.03, mass=1)
    assert "goes 0.030 m into 'table'" in refusal(down, 0.03)


def test_a_mesh_keeps_its_hollow(tmp_path):
    triangles = Vessel(((0.08, 0.0), (0.08, 0.2)), 0.01, 12).surface().triangles
    lines = [f"v {x} {y} {z}" for x, y, z in triangles.reshape(-1, 3)]
    lines += [f"f {i} {i + 1} {i + 2}" for i in range(1, 3 * len(triangles), 3)]
    (tmp_path / "bin.obj").write_text("\n".join(lines))
    down = [learn(move(HOME, (0, 0, -0.3)), "down")]

    def into(x):
        return merge(down, cell=cell({"bin": {"mesh": "bin.obj", "pose": [x, 0, 0]}}, tmp_path))

    into(0.4)
    assert metres_in(refusal(into, 0.47)) == pytest.approx(0.01, abs=0.002)


def test_an_approach_and_a_plain_move_are_checked():
    world = World(cell=cell({"post": {"sphere": 0.02, "pose": [0.4, -0.1, 0.4]}}))
    away, approaching = shifted(HOME, (0, -0.2, 0)), task_of(ACROSS, ["across"], start_mode=1)
    assert "the approach to" in refusal(plan_from, away, approaching, world, StartRules())
    task = task_of([], [{"move_by": [0, -0.2, 0]}])
    assert "step 0 ('move_by')" in refusal(merge_task, task, world, HOME)


def test_an_arm_that_starts_too_near_may_leave_but_not_come_nearer():
    world = World(cell=cell({"post": {"sphere": 0.02, "pose": [0.4, -0.03, 0.4]}}))
    merge_task(task_of([], [{"move_by": [0, 0.2, 0]}]), world, HOME)
    refusal(merge_task, task_of([], [{"move_by": [0, -0.005, 0]}]), world, HOME)


def test_a_grasped_body_travels_with_the_hand_and_stays_where_it_was_put():
    bar = {"bar": {"box": [0.3, 0.02, 0.02], "pose": HOME[:3].tolist(), "mass": 0.1}}
    post = {"post": {"sphere": 0.02, "pose": [0.53, 0.2, 0.4]}}
    carry = [{"gripper": 0.08}, {"gripper": 0.02}, {"move_by": [0, 0.4, 0]}, {"gripper": 0.08}]
    message = refusal(merge_task, task_of([], carry), World(cell=cell(bar | post)), HOME)
    assert re.search("'bar', in the gripper, goes .* into 'post'", message)
    assert metres_in(message) == pytest.approx(0.03, abs=0.0025)  # half the samples' spacing

    def come_down_at(y):
        moves = [{"move_by": by} for by in ([0, 0, 0.2], [0.13, y - 0.4, 0], [0, 0, -0.3])]
        return merge_task(task_of([], carry + moves), World(cell=cell(bar)), HOME)

    come_down_at(0.0)
    assert "into 'bar'" in refusal(come_down_at, 0.4)


@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
def test_bodies_go_with_their_objects_and_a_tray_on_its_side_is_refused(timing):
    primitives, tray = example_primitives("pick_place"), [0.4, 0.25, 0.004]
    own = read_cell(PICK_PLACE.cell)
    options = {"cell": own, "timing": timing}
    merge(primitives, objects={"tray": [*tray, 0, 0, 0, 1], "block": [0.55, -0.1, 0.03]}, **options)
    with pytest.warns(PoseDmpWarning):
        on_its_side = {"tray": [*tray, 0.7071, 0, 0, 0.7071]}
        assert "'table'" in refusal(merge, primitives, objects=on_its_side, **options)


def test_a_loose_body_is_where_its_object_is_wherever_the_file_has_it():
    own, now = read_cell(PICK_PLACE.cell), [0.55, -0.1, 0.03]
    stale = replace(own.bodies["block"], pose=np.array([0.4, -0.3, 0.03, 0, 0, 0, 1]))
    own = replace(own, bodies={**own.bodies, "block": stale})
    plan = merge(example_primitives("pick_place"), objects={"block": now}, cell=own).plan
    assert bodies_at_start(plan)[-1].body.pose[:3] == pytest.approx(now)


def test_a_live_change_into_a_body_is_refused():
    motion = merge(ACROSS, cell=cell({"post": {"sphere": 0.03, "pose": [0.5, 0.4, 0.4]}}))
    motion.step(0.3)
    assert "'post'" in refusal(motion.move_goal, 0, shifted(ACROSS[0].goal, (0.1, 0, 0)))
    motion.move_goal(0, shifted(ACROSS[0].goal, (-0.1, 0, 0)))


def arm_cell(name, joints, bodies, **more):
    return cell(bodies, arm=ARMS[name] | {"joints": list(joints)}, gripper="fixed", **more)


def test_the_links_are_where_mujoco_has_them():
    post = {"cylinder": [0.02, 0.3], "pose": [0.25, 0.28, 0.45]}
    own = arm_cell("ur5", UR5_READY, {"post": post}, clearance=0.06)
    turn = [joint_move(own.robot.arm, UR5_READY, UR5_READY + np.array([0.25, 0, 0, 0, 0, 0]))]
    joints = np.linspace(UR5_READY, UR5_READY + np.array([0.25, 0, 0, 0, 0, 0]), 50)
    exact = ExactArm(own)
    gap = exact.gap(exact.follow(own.robot.arm.tool_poses(joints), joints), post)
    message = refusal(merge, turn, cell=pickle.loads(pickle.dumps(own)))
    assert "arm_link' comes" in message and metres_in(message) == pytest.approx(gap, abs=0.001)


def test_a_long_tool_may_not_hit_the_arm():
    pole = {"pole": {"cylinder": [0.01, 0.8], "pose": [0, 0, 0.4]}}
    own = arm_cell("panda", PANDA_READY, {}, tool=pole)
    fold = [joint_move(own.robot.arm, PANDA_READY, PANDA_READY - [0, 0, 0, 0, 0, 0.9, 0])]
    assert re.search("'pole' .* 'panda_link[012]'", refusal(merge, fold, cell=own))


def test_the_elbow_gets_a_margin_beyond_the_clearance():
    free, reached = (
        arm_cell("panda", PANDA_READY, {}),
        PANDA_READY + np.array([0, 0.9, 0, 0.5, 0, 0, 0]),
    )
    out = [joint_move(free.robot.arm, PANDA_READY, reached)]
    joints = merge(out, cell=free).plan.joints.joints[-1:]
    exact = ExactArm(free)
    sweep = exact.follow(free.robot.arm.tool_poses(joints), joints)

    def beside_the_elbow(metres):
        ball = {"sphere": 0.05, "pose": [0.25, -0.17, 0.55]}
        for _ in range(5):
            ball["pose"][1] -= min(metres, 0.055) - exact.gap(sweep, ball)
        ball["pose"][1] -= max(metres - 0.055, 0)
        return merge(out, cell=arm_cell("panda", PANDA_READY, {"ball": ball}))

    assert "if the elbow swings" in refusal(beside_the_elbow, 0.025)
    beside_the_elbow(0.15)


@pytest.mark.filterwarnings("ignore:.*works under a force")
def test_a_step_that_presses_may_go_into_its_surface_but_into_nothing_else():
    def wipe(bodies, **press):
        steps = [{"move_by": [0, 0, -0.39]}, {"move_by": [0, 0.3, 0], **press}]
        world = World(cell=cell({"table": TABLE} | bodies, tool=BALL))
        return merge_task(task_of([], steps, avoid=True), world, HOME)

    wipe({}, press=[0, 0, -5])
    assert "'table'" in refusal(wipe, {})
    carton = {"carton": {"box": [0.05, 0.05, 0.1], "pose": [0.4, 0.15, 0.05]}}
    message = refusal(wipe, carton, press=[0, 0, -5])
    assert "'carton'; no bend helps, since that is a step of contact" in message


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "clean_up"])
@pytest.mark.parametrize("timing", ["demonstrated", "fastest"])
@pytest.mark.filterwarnings("ignore:.*works under a force", "ignore:'fastest' hurries")
def test_the_built_in_tasks_are_clear(name, timing):
    scene, steps = example_scene(name), yaml.safe_load(EXAMPLES[name].task.read_text())["steps"]
    own = replace(scene.cell, robot=replace(scene.robot, joints=scene.posture))
    task = task_of(example_primitives(name), steps, timing=timing)
    assert merge_task(task, World(cell=own)).plan.rollout
