import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from synthetic import HOME, chain, gap, shifted

from pose_dmp_ros import merge
from pose_dmp_ros.planning.rollout import spring
from pose_dmp_ros.planning.rollout.integrator import REST, Integrator

STIFFNESS = 25.0


def released(pose, twist=REST):
    """The spring after its primitive has ended on HOME, let go from another state."""
    start = shifted(HOME, (-0.1, 0, 0))
    plan = merge(chain([((0.1, 0, 0), (0, 0, 0))], start, 1.0, stiffness=STIFFNESS)).plan
    state = Integrator(plan)
    state.advance(1.01)
    state.pose, state.twist = tuple(pose), tuple(twist)
    state.acceleration = spring.acceleration(pose, twist, (HOME, REST, REST), STIFFNESS**0.5)
    return state


@pytest.mark.parametrize("seed", range(10))
def test_the_lyapunov_function_never_increases(seed):
    random = np.random.default_rng(seed)
    pose = np.append(random.normal(HOME[:3], 0.3), Rotation.random(random_state=seed).as_quat())
    state, values = released(pose, random.normal(0, 2, 6)), []
    for _ in range(6000):
        error, twist = state.pose - HOME, np.array(state.twist)
        potential = error[:3] @ error[:3] / 2 + 2 * error[3:] @ error[3:]
        values.append(potential + twist @ twist / (2 * STIFFNESS))
        state.advance(0.001)
    assert np.diff(values).max() <= 1e-9 * values[0]
    assert (gap(state.pose, HOME) < 1e-6).all()


def test_position_and_orientation_are_critically_damped_alike():
    state = released(shifted(HOME, (0.01, 0, 0), (0, 0.01, 0)))
    for _ in range(400):
        state.advance(0.001)
    left = 0.01 * (1 + 5 * 0.4) * np.exp(-5 * 0.4)
    assert gap(state.pose, HOME) == pytest.approx([left, left], rel=1e-4)
