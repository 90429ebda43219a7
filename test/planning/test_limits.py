import numpy as np
import pytest
from synthetic import chain, poses_of, stream_peaks

from pose_dmp_ros import LimitError, Limits, PoseDmpError, merge
from pose_dmp_ros.world.limits import gentler

X, Y, Z = np.eye(3)
# A minimum-jerk move of d in T peaks at 1.875 d/T, 5.77 d/T^2 and 60 d/T^3.
PEAKS = {
    "linear_speed": 1.875 * 0.3 / 2,
    "linear_acceleration": 5.7735 * 0.3 / 4,
    "linear_jerk": 60 * 0.3 / 8,
    "angular_speed": 1.875 * 0.8 / 2,
    "angular_acceleration": 5.7735 * 0.8 / 4,
    "angular_jerk": 60 * 0.8 / 8,
}


@pytest.fixture(scope="module")
def steps():
    return chain([(0.05 * X, 0.1 * Z), (0.3 * Y, 0.8 * X)])


@pytest.mark.parametrize("name", PEAKS)
def test_a_refusal_names_step_quantity_value_and_a_time_scale_that_fits(steps, name):
    limits = Limits(**{name: PEAKS[name] / 2})
    with pytest.raises(LimitError, match=f"step 1 .'b'.: {name.replace('_', ' ')} reaches") as info:
        merge(steps, "stop", limits=limits)
    assert float(str(info.value).split("reaches ")[1].split()[0]) == pytest.approx(
        PEAKS[name], rel=0.05
    )
    order = ["speed", "acceleration", "jerk"].index(name.split("_")[1]) + 1
    assert info.value.time_scale == pytest.approx(2 ** (1 / order), rel=0.06)
    slowed = merge(steps, "stop", time_scale=info.value.time_scale, limits=limits).rollout()
    assert (stream_peaks(poses_of(slowed), 0.001) <= limits.bounds).all()


def test_the_workspace_is_checked_along_the_way(steps):
    with pytest.raises(LimitError, match=r"step 1 .* workspace: y reaches 0.3 m") as info:
        merge(steps, limits=Limits(workspace_max=(1, 0.2, 1)))
    assert info.value.time_scale is None


def test_slowing_is_not_suggested_when_the_crossing_speed_is_too_high(steps):
    with pytest.raises(LimitError, match="slowing down does not help"):
        merge(steps, "moving_target", crossing_speed=(0.6, 0), limits=Limits())


@pytest.mark.parametrize(
    "values",
    [
        {"linear_speed": 0},
        {"angular_jerk": float("nan")},
        {"linear_jerk": float("inf")},
        {"workspace_min": (2, 0, 0)},
    ],
)
def test_bad_limits_are_refused_by_name(values):
    with pytest.raises(PoseDmpError, match=f"limits.{next(iter(values))}"):
        Limits(**values)


def test_gentler_limits_ease_turns_in_proportion_and_never_rise():
    assert gentler(Limits(), 0.5) == Limits(linear_acceleration=0.5, angular_acceleration=1.6)
    assert gentler(Limits(), 0) == gentler(Limits(), 3) == Limits()
