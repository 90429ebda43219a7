import numpy as np
import pytest

from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.arms.impedance import impedance_torques
from pose_dmp_ros.sim.arms.kinds import STIFF
from pose_dmp_ros.sim.arms.model import ArmModel
from pose_dmp_ros.sim.scene import PANDA, empty_scene

REST = np.array(PANDA["posture"])
POSTURE = REST + np.array([0.2, 0.1, -0.3, 0.2, 0.3, -0.1, 0.2])


@pytest.fixture
def arm(sim_extra):
    model = ArmModel(empty_scene(None).chain)
    model.update(POSTURE)
    return model


def test_the_fingertips_are_where_the_pandas_dimensions_put_them(arm):
    arm.update(np.zeros(7))
    np.testing.assert_allclose(arm.pose[:3], [0.088, 0.0, 0.926 - 0.1034], atol=1e-6)


def test_the_jacobian_is_the_derivative_of_the_pose(arm):
    here, jacobian = np.array(arm.pose), arm.jacobian.copy()
    for joint, nudge in enumerate(1e-6 * np.eye(7)):
        arm.update(POSTURE + nudge)
        change = pose.difference(np.array(arm.pose), here)
        np.testing.assert_allclose(change / 1e-6, jacobian[:, joint], atol=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_tool_feels_the_spring_and_damper_and_not_the_posture_term(arm, sign):
    error = np.array([0.002, -0.001, 0.003, 0.01, 0.02, -0.01])
    twist = np.array([0.01, 0.02, -0.01, 0.1, 0.0, -0.1])
    target = pose.moved(np.array(arm.pose), error)
    target[3:] *= sign
    torques = impedance_torques(arm, target, twist, STIFF, REST) - arm.bias
    wrench = np.linalg.lstsq(arm.jacobian.T, torques, rcond=None)[0]
    np.testing.assert_allclose(wrench, STIFF.stiffness * error + STIFF.damping * twist, atol=1e-3)


def test_torques_stay_within_the_pandas_limits(arm):
    far = pose.moved(np.array(arm.pose), np.array([3.0, 3.0, 3.0, 1.0, 1.0, 1.0]))
    shares = np.abs(impedance_torques(arm, far, np.zeros(6), STIFF, REST)) / [
        87,
        87,
        87,
        87,
        12,
        12,
        12,
    ]
    assert shares.max() == 1
