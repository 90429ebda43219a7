"""A touch stands still in the plan, but the arm is checked along its whole distance."""

from dataclasses import replace

import numpy as np
import pytest
from cells import ARMS
from example_arms import UR5_READY
from lab import task_of

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.executive.live.obstacles import danger_ahead
from pose_dmp_ros.faults import Code
from pose_dmp_ros.files.cell import cell_from
from pose_dmp_ros.planning.merging import merge_task
from pose_dmp_ros.world.world import World

pytest.importorskip("pinocchio")
pytestmark = pytest.mark.filterwarnings("ignore:.*works under a force")


@pytest.fixture
def plan(tmp_path):
    def cell_with(bodies):
        arm = ARMS["ur5"] | {"joints": UR5_READY.tolist()}
        tool = {"pen": {"cylinder": [0.005, 0.1], "pose": [0, 0, 0.05]}}
        return cell_from({"arm": arm, "tool": tool, "bodies": bodies}, tmp_path)

    arm = cell_with({}).robot.arm

    def planned(steps, avoid=False, **bodies):
        world = World(cell=cell_with(bodies), arm=arm, joints=UR5_READY)
        return merge_task(task_of([], steps, avoid=avoid), world, planned.start)

    planned.start, planned.origins = arm.tool_poses(UR5_READY), arm.linkage.frames(UR5_READY[None])
    return planned


def refusal(code, plan, steps, **bodies):
    with pytest.raises(PoseDmpError, match="if the touch goes its whole distance") as info:
        plan(steps, **bodies)
    assert info.value.code == code
    return str(info.value)


def test_a_touch_and_what_counts_from_it_have_to_stay_within_reach(plan):
    """A UR5 that points down reaches about 0.9 m from its axis."""
    out = np.append(plan.start[:2], 0) / np.linalg.norm(plan.start[:2])
    there = {"move_by": (0.65 * out - [*plan.start[:2], 0]).tolist()}
    short, long = ({"touch": (metres * out).tolist()} for metres in (0.08, 0.3))
    plan([there, short])
    assert "step 1" in refusal(Code.UNREACHABLE, plan, [there, long])
    further = {"move_by": (0.2 * out).tolist()}
    plan([there, further])
    assert "step 2" in refusal(Code.UNREACHABLE, plan, [there, short, further])
    plan([there, short, {"move_to": plan.start[:3].tolist()}, there, further])


def test_a_link_may_not_hit_anything_on_a_touch(plan):
    under_the_wrist = plan.origins[4][0, :3, 3] - [0, 0, 0.25]
    post = {"sphere": 0.02, "pose": under_the_wrist.tolist()}
    plan([{"touch": [0, 0, -0.05]}], post=post)
    message = refusal(Code.COLLISION, plan, [{"touch": [0, 0, -0.25]}], post=post)
    assert "_link' goes" in message and "into 'post'" in message
    down = [{"touch": [0, 0, -0.25]}]
    assert "no bend helps" in refusal(Code.COLLISION, plan, down, post=post, avoid=True)
    running = plan(down).plan
    among = plan([{"wait": 1}], post=post).plan.world
    with pytest.raises(PoseDmpError, match="into 'post'"):
        danger_ahead(replace(running, world=among), 0.0)


def test_a_touch_may_aim_far_beyond_the_surface_that_stops_it(plan):
    table = {"box": [0.3, 0.4, 0.1], "pose": (plan.start[:3] - [0, 0, 0.2]).tolist()}
    assert plan([{"touch": [0, 0, -0.28]}], table=table).plan.rollout
