from collections import deque

import numpy as np
import pytest
from unguarded import follow

from pose_dmp_ros import Limits, learn, merge, read_recording
from pose_dmp_ros.cli.arguments import parser
from pose_dmp_ros.cli.simulation.job import read_job
from pose_dmp_ros.cli.simulation.simulate import simulate
from pose_dmp_ros.sim.built_in import SUGAR, example_scene
from pose_dmp_ros.sim.choice import open_simulator
from pose_dmp_ros.sim.scene import TIME_STEP
from pose_dmp_ros.tasks.task import STRATEGIES
from tools.make_sugar_demonstration import demonstration

MOVED = "--move bowl -0.04 -0.05 0.3 --move cup 0.06 0.03 0"


def simulated(options):
    return simulate(parser().parse_args(["simulate", *options.split()]))


def planned(primitives, scene, strategy):
    return merge(primitives, strategy, start=scene.start_pose, limits=Limits())


def run(motion, scene):
    with open_simulator("mujoco", scene) as simulator:
        return follow(motion, simulator)


def assert_clear_success(report):
    assert report["success"], report
    assert report["grains_in_cup"] >= 10, report
    assert report["max_tracking_error"] < 0.008, report


class Late:
    """A motion whose setpoints arrive some steps late, as they do over ROS."""

    def __init__(self, motion, steps):
        self._motion, self._queue = motion, deque(maxlen=steps + 1)

    @property
    def done(self):
        return self._motion.done

    def step(self, dt):
        self._queue.append(self._motion.step(dt))
        return self._queue[0]


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_succeeds_in_mujoco(primitives, scene, strategy):
    assert_clear_success(run(planned(primitives, scene, strategy), scene))


def test_the_parts_of_a_step_can_still_be_named(sim_extra):
    options = "simulate --timing fastest --keep-timing lift --stop-after carry"
    steps = read_job(parser().parse_args(options.split())).task.steps
    assert [(step.keep_timing, step.stop_after) for step in steps] == [(1, 0), (0, 1), (0, 0)]


def test_a_compensated_soft_arm_with_a_load_lands_it(sim_extra):
    report = simulated(f"--arm soft --compensate --payload 0.5 --strategy bridge {MOVED}")
    assert report["success"], report


def test_bridge_is_the_fastest(primitives, scene):
    durations = {
        name: planned(primitives, scene, name).rollout(0.005).times[-1] for name in STRATEGIES
    }
    bridge = durations.pop("bridge")
    assert bridge <= 0.9 * durations["stop"]
    assert bridge < min(durations.values())


def test_succeeds_with_late_setpoints_and_a_coarse_fit(primitives, scene):
    coarse = [learn(each.demonstration, each.name, kernels=12) for each in primitives]
    assert_clear_success(run(Late(planned(coarse, scene, "bridge"), 4), scene))


@pytest.mark.parametrize(("strategy", "offset"), [("overlap", (0.05, 0)), ("bridge", (0, 0.05))])
def test_follows_a_cup_that_is_moved_during_the_scoop(sim_extra, primitives, strategy, offset):
    scene = example_scene("sugar", {"cup": (*offset, 0)})
    motion = planned(primitives, scene, strategy)
    with open_simulator("mujoco", scene) as simulator:
        while simulator.time < 3.0:
            setpoint = motion.step(TIME_STEP)
            simulator.step(setpoint.pose, setpoint.twist)
        motion.move_goal(1, primitives[1].goal + np.pad(offset, (0, 5)))
        assert_clear_success(follow(motion, simulator))


def test_misses_a_moved_cup_when_the_goal_stays(sim_extra, primitives):
    scene = example_scene("sugar", {"cup": (0.05, 0, 0)})
    report = run(planned(primitives, scene, "bridge"), scene)
    assert not report["success"]
    assert report["grains_spilled"] >= 5


def test_the_shipped_demonstration_is_what_the_script_makes():
    shipped = np.loadtxt(SUGAR.demonstration, delimiter=",", skiprows=1)
    np.testing.assert_allclose(shipped, demonstration(), atol=1e-6)
    assert 18 < read_recording(SUGAR.demonstration).duration < 22
