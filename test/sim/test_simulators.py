"""What must hold in both simulators."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cells import STILL, glide

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.geometry import pose
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.markup import MeshFiles
from pose_dmp_ros.sim.scene import TIME_STEP, empty_scene, scene_of, simulated_cell
from pose_dmp_ros.world.shapes import Vessel

POINTING_DOWN = (0.45, 0.1, 0.35, 1.0, 0.0, 0.0, 0.0)
BOWL_FLOOR = (0.5, -0.04, 0.004)


def grains_of(simulator):
    return np.array(list(simulator.loose_poses.values()))[:, :3]


def above(scene, point):
    return scene_of(scene.cell, [*point[:2], point[2] + 0.04, *scene.start_pose[3:]])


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


@pytest.mark.parametrize(
    ("point", "name"), [((0.5, -0.16, 0.01), "table"), ((0.555, -0.04, 0.05), "bowl")]
)
def test_a_touch_is_a_collision(sim, scene, point, name):
    bodies = {key: body for key, body in scene.cell.bodies.items() if not body.heap}
    scene = replace(scene, cell=replace(scene.cell, bodies=bodies, success={}))
    with open_simulator(sim, above(scene, point)) as simulator:
        assert simulator.outcome().collisions == 0
        glide(simulator, point, 0.4)
        assert simulator.outcome().first_collision.startswith(f"spoon and {name}")


def test_the_grains_lie_in_the_bowl_and_are_stirred_the_same_every_time(sim, scene):
    bowl, point = scene.cell.bodies["bowl"], np.add(BOWL_FLOOR, (0, -0.01, 0.025))

    def stirred():
        with open_simulator(sim, above(scene, point)) as simulator:
            before = grains_of(simulator)
            assert len(before) == 32 and bowl.vessel.contains(bowl.local(before)).all()
            glide(simulator, point, 0.3)
            assert np.abs(grains_of(simulator) - before).max() > 0.002
            return grains_of(simulator)

    np.testing.assert_array_equal(stirred(), stirred())


def test_the_log_has_the_force_of_a_press_and_a_hollow_mesh_is_hollow(sim, tmp_path):
    meshes = MeshFiles()
    cup = Vessel(((0.05, 0.0), (0.05, 0.1)), 0.01, 4).surface()
    (tmp_path / "cup.stl").write_bytes(meshes[meshes.add(1000 * cup.triangles)])
    (tmp_path / "cell.yaml").write_text(
        "arm: {offset: [0, 0, 0.15]}\n"
        "tool: {probe: {sphere: 0.01, pose: [0, 0, -0.01]}}\n"
        "bodies: {cup: {mesh: cup.stl, scale: 0.001, pose: [0.45, 0.12, 0.1], clearance: 0}}"
    )
    scene = scene_of(simulated_cell(tmp_path / "cell.yaml"), (0.45, 0.1, 0.11, 1, 0, 0, 0))
    with open_simulator(sim, scene, log=tmp_path / "log.csv") as simulator:
        glide(simulator, (0.45, 0.1, 0.096), 0.3, rest=0.4)
        assert simulator.outcome().collisions == 0
    log = np.genfromtxt(tmp_path / "log.csv", delimiter=",", names=True)
    assert ",".join(log.dtype.names) == "t,x,y,z,qx,qy,qz,qw,fx,fy,fz" and log["t"][-1] == 0.7
    assert log["fz"][0] == 0 and log["z"][-1] == pytest.approx(0.1, abs=3e-4)
    # The target is 4 mm below the cup's floor, on a spring of 2500 N/m.
    assert log["fz"][-100:].mean() == pytest.approx(-10, abs=1)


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
        glide(simulator, (0.5, 0.0, 0.1), 0.31)
    with images.open(tmp_path / "run.gif") as gif:
        first = np.asarray(gif.convert("RGB"), dtype=int)
        gif.seek(gif.n_frames - 1)
        last = np.asarray(gif.convert("RGB"), dtype=int)
    red, green, blue = np.moveaxis(first, 2, 0)
    assert np.count_nonzero(blue > red + 60) > 1000  # the bowl
    assert np.count_nonzero((green > red + 30) & (green > blue)) > 1000  # the cup
    assert np.count_nonzero(np.abs(first - last).max(axis=2) > 40) > 1000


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
