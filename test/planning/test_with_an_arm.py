"""Every way to a plan, and every live change, is held against the arm."""

import subprocess
import sys

import numpy as np
import pytest
from example_arms import PANDA_READY, example_arm, joint_move
from object_scenes import STILL, among, at
from synthetic import HOME, chain, shifted

from pose_dmp_ros import LimitError, Limits, merge
from pose_dmp_ros.faults import Code, Fault
from pose_dmp_ros.planning.start import StartRules, plan_from
from pose_dmp_ros.tasks.task import make_task, steps_of
from pose_dmp_ros.world.world import World

PANDA = example_arm("panda")
ROOMY = Limits(5.0, 50.0, 5000.0, 15.0, 150.0, 15000.0, (-2, -2, -2), (2, 2, 2))
DOWN = among(chain([((0.05, 0, -0.25), STILL)], duration=3.0), cup=at(0.45, 0, 0.13))


def assert_unreachable(action, *arguments, **keywords):
    with pytest.raises(Fault) as refusal:
        action(*arguments, **keywords)
    assert refusal.value.code == Code.UNREACHABLE


def test_out_of_reach_is_said_before_too_fast():
    outward = chain([((0.55, 0, 0), STILL)], duration=1.0)
    assert_unreachable(merge, outward, arm=PANDA)
    assert_unreachable(merge, outward, arm=PANDA, limits=Limits(), timing="demonstrated")


def test_a_joint_that_is_too_fast_gets_a_scale_or_is_slowed_by_the_timing():
    # Joint 1 peaks at 1.875 * 1.2 / 0.5 = 4.5 rad/s.
    swing = [joint_move(PANDA, PANDA_READY, PANDA_READY + 1.2 * np.eye(7)[0], 0.5)]
    settings = {"arm": PANDA, "start_joints": PANDA_READY, "limits": ROOMY}
    with pytest.raises(LimitError, match=r"panda_joint.* would fit\. The timing 'fit'") as refusal:
        merge(swing, **settings)
    scaled = merge(swing, time_scale=refusal.value.time_scale, **settings).plan
    for timing in ("fit", "fastest"):
        plan = merge(swing, timing=timing, **settings).plan
        assert 0.8 < plan.joints.strain().max() <= 1
        assert plan.path.duration < scaled.path.duration


def test_the_approach_is_followed_from_the_start_joints():
    world = World(ROOMY, arm=PANDA, joints=PANDA_READY)
    here = PANDA.tool_poses(PANDA_READY)

    def approach(primitives):
        task = make_task(steps_of(primitives), {"start_mode": "approach"})
        return plan_from(here, task, world, StartRules())

    assert approach(DOWN).joints.at(0.0) == pytest.approx(PANDA_READY, abs=1e-3)
    behind = chain([((0, 0, 0.05), STILL)], shifted(HOME, (-0.8, 0, -0.1)))
    assert_unreachable(approach, behind)  # the line leads through the shoulder


def test_a_live_change_out_of_reach_is_refused():
    motion = merge(DOWN, arm=PANDA)
    motion.step(0.2)
    assert_unreachable(motion.move_object, "cup", at(1.0, 0, 0.13))
    assert_unreachable(motion.move_goal, 0, shifted(DOWN[0].goal, (0.55, 0, 0)))
    motion.move_object("cup", at(0.5, 0.1, 0.13))
    tool = PANDA.tool_poses(motion.plan.joints.joints[-1])
    assert tool[:3] == pytest.approx([0.5, 0.1, 0.15], abs=1e-3)


def test_without_an_arm_pinocchio_is_not_imported():
    code = "import sys, pose_dmp_ros.cli.compare, pose_dmp_ros.cli.merge, pose_dmp_ros\n"
    code += "pose_dmp_ros.merge; sys.exit('pinocchio' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
