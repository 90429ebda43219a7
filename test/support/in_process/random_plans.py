"""Random settings and plans for the random runs."""

from dataclasses import replace
from functools import cache

import numpy as np
from synthetic import HOME, move_poses, recording, shifted

from pose_dmp_ros import Limits, PoseDmpError, learn
from pose_dmp_ros.planning.start import StartRules
from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.tasks.task import STRATEGIES, StartMode, make_task, steps_of
from pose_dmp_ros.world.world import World

OBJECT, OBJECT_RADIUS = "cup", 0.02


@cache
def primitives():
    """Short moves, turns and curves near HOME. Some are cut in mid-motion, and some tremble."""
    random, made = np.random.default_rng(0), []
    for i in range(16):
        duration = random.uniform(0.4, 1.2)
        times = np.linspace(0, duration, round(200 * duration))
        start = shifted(HOME, random.normal(0, 0.02, 3), random.normal(0, 0.05, 3))
        offset = random.normal(0, 0.04, 3) * (i % 4 != 0)
        turn = random.normal(0, 0.15, 3) * (i % 4 != 1)
        poses = move_poses(start, offset, turn, times / duration)
        poses[:, 2] += 0.01 * np.sin(np.pi * times / duration) ** 3 * (i % 3 == 0)
        poses[:, :3] += random.normal(0, 2e-5, (len(times), 3)) * (i % 5 == 0)
        whole = recording(times, poses)
        middle = len(times) // 2
        parts = [whole] if i % 6 else [whole.part(0, middle), whole.part(middle, len(times) - 1)]
        made += [learn(part, f"p{i}") for part in parts]
    return made


def random_settings(random):
    limits = Limits(*(random.uniform(0.5, 2, 6) * [0.5, 2.5, 100, 1.5, 8, 300]).tolist())
    if random.random() < 0.2:  # a ceiling that a trim would push through
        limits = replace(limits, workspace_max=(1.0, 1.0, HOME[2] + 0.05))
    leads = [(0.0, None), (0.089, None), (0.105, 0.355), (0.0, 0.2), (0.2, 0.0)]
    lead_time, angular_lead_time = leads[random.choice(5, p=[0.7, 0.1, 0.1, 0.05, 0.05])]
    gain = random.uniform(1, 5) if random.random() < (0.5 if lead_time else 0.1) else 0.0
    periods = [0.001, 0.002, 0.004] if gain or lead_time else [0.001, 0.001, 0.002]
    # Plain floats, as in the merger; numpy's would slow every tick.
    period, max_distance, damping = (
        float(random.choice(values)) for values in (periods, [0.005, 0.03], [0, 0.04, 0.2])
    )
    return RunSettings(
        period,
        lead_time,
        limits,
        Tolerances(wait_timeout=0.3),
        pause_timeout=0.4,
        angular_lead_time=angular_lead_time,
        trim=TrimSettings(gain, max_distance, damping=damping),
    )


def random_pose_near(random, pose):
    size = random.choice([0.01, 0.05, 2.0], p=[0.5, 0.45, 0.05])
    return shifted(pose, random.normal(0, size / 2, 3), random.normal(0, size, 3))


def random_plan(random, limits, here, plan_with):
    """Slowed as the refusal suggests, so that many plans run right at a limit."""
    first, count = random.integers(len(primitives())), random.integers(1, 4)
    steps = [(first + i * random.choice([0, 1, 1, 5])) % len(primitives()) for i in range(count)]
    chosen = [primitives()[i] for i in steps]
    objects = {}
    if random.random() < 0.3:
        chosen = [replace(each, objects={OBJECT: chosen[-1].goal}) for each in chosen]
        if random.random() < 0.4:
            objects[OBJECT] = random_pose_near(random, chosen[-1].goal)
    strategy = random.choice(STRATEGIES)
    crossing = random.uniform(0, 0.1, 2) if random.random() < 0.3 else None
    wishes = {
        "goals": {0: random_pose_near(random, chosen[0].goal)} if random.random() < 0.2 else {},
        "timing": random.choice(["demonstrated", "fit", "fastest"], p=[0.7, 0.1, 0.2]),
        "gripper": {step: 0.02 for step in range(count) if random.random() < 0.2},
    }
    mode, time_scale = StartMode(random.choice([0, 1, 2, 2, 2])), random.uniform(0.4, 1.2)
    for _ in range(2):
        wishes |= {"time_scale": time_scale, "crossing_speed": crossing, "start_mode": mode}
        wishes |= {"strategy": strategy, "object_radius": OBJECT_RADIUS}
        try:
            task, world = make_task(steps_of(chosen), wishes), World(limits, objects=objects)
            return plan_with(np.array(here), task, world, StartRules())
        except PoseDmpError as error:
            assert str(error)
            time_scale = getattr(error, "time_scale", None)
            if not time_scale or time_scale > 6:
                break
    return None
