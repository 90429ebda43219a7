"""What must hold in both simulators."""

import math

import numpy as np
import pytest

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import BOWL_FLOOR, CUP_FLOOR, GRAIN_RADIUS, TIME_STEP, empty_scene

STILL = (0.0,) * 6
POINTING_DOWN = (0.45, 0.1, 0.35, 1.0, 0.0, 0.0, 0.0)


def glide(simulator, position, seconds):
    """Move in a straight line without turning."""
    start = np.array(simulator.pose)
    way = np.pad(position - start[:3], (0, 4))
    for phase in np.linspace(0, math.pi, round(seconds / TIME_STEP)):
        speed = math.pi / 2 * math.sin(phase) / seconds
        simulator.step(start + way * (1 - math.cos(phase)) / 2, way[:6] * speed)


def test_the_arm_holds_its_start_and_settles_on_a_new_pose(sim):
    target = pose.moved(np.array(POINTING_DOWN), np.array([0.01, -0.01, 0.01, 0.05, 0.0, 0.1]))
    with open_simulator(sim, empty_scene(POINTING_DOWN)) as simulator:
        assert simulator.time == 0
        assert max(pose.distance(simulator.pose, POINTING_DOWN)) < 1e-3
        angles = [simulator.joint_positions]
        for _ in range(1000):
            simulator.step(target, STILL)
            angles.append(angles[-1] + simulator.joint_velocities * TIME_STEP)
        assert simulator.time == pytest.approx(1.0)
        assert max(pose.distance(simulator.pose, target)) < 2e-3
        np.testing.assert_allclose(angles[-1], simulator.joint_positions, atol=0.01)
        outcome = simulator.outcome()
    assert outcome.success
    assert outcome.max_tracking_error == pytest.approx(0.01 * math.sqrt(3), abs=1e-3)


def test_the_grains_lie_in_the_bowl(sim, scene):
    with open_simulator(sim, scene) as simulator:
        grains = simulator.loose_positions
        glide(simulator, scene.start_pose[:3], 0.2)
        assert np.abs(simulator.loose_positions - grains).max() < GRAIN_RADIUS
        assert not simulator.outcome().success
    assert len(grains) >= 30
    assert scene.sugar.bowl.contains(grains).all()


@pytest.mark.parametrize(
    "point",
    [
        (0.5, -0.16, 0.01),
        np.add(CUP_FLOOR, (0.043, 0, 0.055)),
        np.add(BOWL_FLOOR, (0.055, 0, 0.04)),
    ],
    ids=["table", "cup", "rim of the bowl"],
)
def test_a_touch_is_a_collision(sim, scene, point):
    with open_simulator(sim, scene) as simulator:
        glide(simulator, (*point[:2], 0.13), 0.7)
        assert simulator.outcome().collisions == 0
        glide(simulator, point, 0.7)
        assert simulator.outcome().collisions >= 1


def test_a_run_is_the_same_every_time(sim, scene):
    def stirred():
        with open_simulator(sim, scene) as simulator:
            before = simulator.loose_positions
            glide(simulator, np.add(BOWL_FLOOR, (0, -0.01, 0.025)), 1.0)
            assert np.abs(simulator.loose_positions - before).max() > 0.002
            return simulator.loose_positions

    np.testing.assert_array_equal(stirred(), stirred())


@pytest.mark.parametrize(
    ("setpoint", "twist"),
    [((math.nan, *POINTING_DOWN[1:]), STILL), (POINTING_DOWN[:6], STILL), (POINTING_DOWN, (0,))],
)
def test_a_bad_setpoint_is_refused(scene, setpoint, twist):
    with open_simulator("mujoco", scene) as simulator:
        with pytest.raises(PoseDmpError, match="7 and 6 finite numbers"):
            simulator.step(setpoint, twist)
        assert simulator.time == 0


def test_an_unknown_simulator_lists_the_known_ones(scene):
    with pytest.raises(PoseDmpError, match="'bullet'.*mujoco, gazebo"):
        open_simulator("bullet", scene)


def test_a_gif_shows_the_scene_in_motion(sim, scene, tmp_path):
    images = pytest.importorskip("PIL.Image")
    with open_simulator(sim, scene, video=tmp_path / "run.gif") as simulator:
        glide(simulator, (0.5, 0.0, 0.1), 0.6)
    with images.open(tmp_path / "run.gif") as gif:
        first = np.asarray(gif.convert("RGB"), dtype=int)
        gif.seek(gif.n_frames - 1)
        last = np.asarray(gif.convert("RGB"), dtype=int)
    red, green, blue = np.moveaxis(first, 2, 0)
    assert np.count_nonzero(blue > red + 60) > 2000  # the bowl
    assert np.count_nonzero((green > red + 30) & (green > blue)) > 2000  # the cup
    assert np.count_nonzero(np.abs(first - last).max(axis=2) > 40) > 2000


def test_an_mp4_lasts_as_long_as_the_run(scene, tmp_path):
    ffmpeg = pytest.importorskip("imageio_ffmpeg")
    with open_simulator("mujoco", scene, video=tmp_path / "run.mp4") as simulator:
        glide(simulator, (0.5, 0.0, 0.1), 0.5)
    assert ffmpeg.count_frames_and_secs(tmp_path / "run.mp4")[0] == 10


@pytest.mark.parametrize(("name", "fault"), [("run.avi", ".gif or .mp4"), ("no/run.gif", "folder")])
def test_a_bad_video_name_is_refused_before_the_run(scene, tmp_path, name, fault):
    with pytest.raises(PoseDmpError, match=fault):
        open_simulator("mujoco", scene, video=tmp_path / name)


def test_a_window_needs_a_display(sim, scene, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    with pytest.raises(PoseDmpError, match="--view needs a display"):
        open_simulator(sim, scene, view=True)
