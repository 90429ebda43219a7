from dataclasses import replace

import numpy as np
import pytest
from lab import Lab
from synthetic import HOME, chain, move

from pose_dmp_ros import learn
from pose_dmp_ros.learning.gripper import Grip

X, Y, Z = np.eye(3)


@pytest.fixture
def lab():
    return Lab()


@pytest.fixture(scope="session")
def abc():
    """Round a triangle from HOME, in 1 s each."""
    return chain([(0.1 * X, 0.2 * Z), (0.1 * Y, 0 * Z), (-0.1 * (X + Y), -0.2 * Z)], duration=1.0)


@pytest.fixture(scope="session")
def long():
    """0.3 m along y in 3 s."""
    return [learn(move(HOME, 0.3 * Y, 0.3 * X, 3.0), "long")]


@pytest.fixture(scope="session")
def pick(abc):
    return replace(abc[0], name="pick", grip=Grip(0.08, 0.04, False))


@pytest.fixture(scope="session")
def place(abc):
    return replace(abc[1], name="place", grip=Grip(0.04, 0.08, False))
