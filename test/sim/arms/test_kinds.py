"""The soft arm, against what its gains say."""

from dataclasses import replace

import numpy as np
import pytest

from pose_dmp_ros.sim.arms.kinds import SOFT
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP, empty_scene

pytestmark = pytest.mark.usefixtures("sim_extra")

START = np.array([0.45, -0.1, 0.35, 1.0, 0.0, 0.0, 0.0])
FRICTIONLESS = replace(SOFT, joint_friction=(0.0,) * 7)


def lag(kind, speed):
    """How far the arm trails a setpoint that moves along y, twist included, in m."""
    twist = (0.0, speed, 0.0, 0.0, 0.0, 0.0)
    with open_simulator("mujoco", replace(empty_scene(START), arm=kind)) as simulator:
        while simulator.time < 2.0:
            target = START + np.eye(7)[1] * speed * (simulator.time + TIME_STEP)
            simulator.step(target, twist)
        return target[1] - simulator.pose[1]


def test_it_trails_by_damping_over_stiffness_and_by_its_friction():
    free = lag(FRICTIONLESS, 0.1)
    assert free == pytest.approx(0.1 * 40 / 400, rel=0.05)
    # Mostly the first and the third joint turn: 0.27 and 0.32 Nm at 0.45 m are about 1 N.
    assert 0.5 < 400 * (lag(SOFT, 0.1) - free) < 2


def test_a_payload_is_in_the_hand_and_not_on_the_spoon(scene):
    bare, loaded = (
        each.links[-1].inertia for each in (scene.chain, scene.with_arm("soft", 1.0).loaded_chain)
    )
    added = loaded.mass * loaded.centre - bare.mass * bare.centre
    assert added == pytest.approx([0, 0, 0.107 + 0.1034])


@pytest.mark.parametrize(("arm", "stiffness"), [("stiff", 2500), ("soft", 400)])
def test_a_payload_pulls_the_arm_down_by_its_weight(arm, stiffness):
    with open_simulator("mujoco", empty_scene(START).with_arm(arm, 2.0)) as simulator:
        assert START[2] - simulator.pose[2] == pytest.approx(2 * 9.81 / stiffness, rel=0.1)
