import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from pose_dmp_ros.geometry import pose, quaternion
from pose_dmp_ros.geometry.pose import pose_from_rpy
from pose_dmp_ros.geometry.quaternion import rotate


def arrays(size, bound):
    return st.lists(st.floats(-bound, bound), min_size=size, max_size=size).map(np.array)


units = arrays(4, 1).filter(lambda q: q @ q > 0.01).map(lambda q: q / np.linalg.norm(q))
vectors = arrays(3, 1.8)  # shorter than pi


def assert_same_rotation(a, b):
    assert min(np.abs(a - b).max(), np.abs(a + b).max()) < 1e-9


@given(units, units, units)
def test_the_product_is_associative_and_keeps_the_norm(a, b, c):
    left = quaternion.multiply(quaternion.multiply(a, b), c)
    assert_allclose(left, quaternion.multiply(a, quaternion.multiply(b, c)), atol=1e-12)
    assert np.linalg.norm(left) == pytest.approx(1)


@given(units)
def test_the_conjugate_is_the_inverse(q):
    assert_allclose(quaternion.multiply(q, quaternion.conjugate(q)), [0, 0, 0, 1], atol=1e-12)


@given(arrays(3, 3.5))
def test_log_undoes_exp_also_past_half_a_turn(vector):
    assert_allclose(quaternion.log(quaternion.exp(vector)), vector, atol=1e-9)


@given(units, units)
def test_a_difference_leads_from_one_to_the_other(a, b):
    assert_same_rotation(quaternion.multiply(quaternion.exp(quaternion.difference(a, b)), b), a)


@given(units, units, vectors)
def test_agreement_with_scipy(a, b, vector):
    first, second = Rotation.from_quat(a), Rotation.from_quat(b)
    assert_same_rotation(quaternion.multiply(a, b), (first * second).as_quat())
    assert_same_rotation(quaternion.exp(vector), Rotation.from_rotvec(vector).as_quat())
    assert_allclose(rotate(a, vector), first.apply(vector), atol=1e-9)
    angle = pose.distance([0, 0, 0, *a], [0, 0, 0, *b])[1]
    assert angle == pytest.approx((first * second.inv()).magnitude(), abs=1e-6)


@given(units, units, vectors)
def test_agreement_with_transforms3d(a, b, angles):
    transforms3d = pytest.importorskip("transforms3d")
    product = transforms3d.quaternions.qmult(np.roll(a, 1), np.roll(b, 1))  # it has w first
    assert_allclose(quaternion.multiply(a, b), np.roll(product, -1), atol=1e-12)
    turned = transforms3d.euler.euler2quat(*angles, "sxyz")
    assert_same_rotation(pose_from_rpy(rpy=angles)[3:], np.roll(turned, -1))
