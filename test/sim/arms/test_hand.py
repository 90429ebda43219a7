"""The fingers and the block, in both simulators."""

import math

import numpy as np
import pytest
from cells import glide

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.sim.arms.hand import Hand
from pose_dmp_ros.sim.built_in import build_cell
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import scene_of

AT_BLOCK = np.array([0.48, -0.18, 0.044, 1.0, 0.0, 0.0, 0.0])
ABOVE_BLOCK = AT_BLOCK + 0.08 * np.eye(7)[2]


def grip(simulator, width, force=0.0):
    here = simulator.pose
    simulator.hand.command(width, force)
    while simulator.hand.report() is None:
        simulator.step(here, (0.0,) * 6)
    return simulator.hand.report().width, simulator.hand.report().succeeded


@pytest.fixture
def at_block(sim):
    with open_simulator(sim, scene_of(build_cell("pick_place", {}), AT_BLOCK)) as simulator:
        yield simulator


# The block weighs 0.49 N, and two fingers with friction 0.8 need 0.31 N each to hold it.
@pytest.mark.parametrize(("force", "lifted"), [(0.2, False), (1.0, True)])
def test_friction_alone_lifts_the_block(at_block, force, lifted):
    assert grip(at_block, 0.04, force) == (pytest.approx(0.04, abs=0.001), True)
    glide(at_block, ABOVE_BLOCK, 0.6, rest=0.2)
    assert at_block.loose_poses["block"][2] == pytest.approx(0.11 if lifted else 0.03, abs=0.005)
    assert at_block.force == pytest.approx([0, 0, 0.49 * lifted], abs=0.1)


def test_a_grasp_of_another_width_fails_and_keeps_holding(at_block):
    assert grip(at_block, 0.02) == (pytest.approx(0.04, abs=0.001), False)
    assert grip(at_block, at_block.hand.width)[1]
    at_block.hand.command(0.03)
    at_block.hand.stop()
    glide(at_block, ABOVE_BLOCK, 0.6, rest=0.2)
    assert at_block.loose_poses["block"][2] > 0.105
    assert grip(at_block, 0.07) == (pytest.approx(0.07, abs=0.001), True)
    assert at_block.loose_poses["block"][2] < 0.035


@pytest.mark.parametrize("command", [(0.09, 0), (-0.01, 0), (math.nan, 0), (0.04, -1)])
def test_a_bad_command_is_refused(command):
    with pytest.raises(PoseDmpError, match="the gripper's"):
        Hand(0.08).command(*command)
