"""Random settings and tasks for the random runs."""

from dataclasses import replace
from functools import cache

import numpy as np
from synthetic import HOME, move_poses, recording, shifted

from pose_dmp_ros import Limits, learn
from pose_dmp_ros.streaming.compensation.trim import TrimSettings
from pose_dmp_ros.streaming.guards.tracking import Tolerances
from pose_dmp_ros.streaming.settings import RunSettings
from pose_dmp_ros.tasks.step import Step
from pose_dmp_ros.tasks.task import STRATEGIES, TIMINGS, make_task, steps_of

OBJECT, OBJECT_RADIUS = "cup", 0.02
GRASP, OPEN = 0.07, 0.08  # m; near each other, since the fingers take their time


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
    periods = [0.001, 0.002, 0.004, 0.004]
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
    size = random.choice([0.01, 0.05, 2.0], p=[0.65, 0.3, 0.05])
    return shifted(pose, random.normal(0, size / 2, 3), random.normal(0, size, 3))


def random_task(random):
    first, count = random.integers(len(primitives())), random.integers(1, 4)
    steps = [(first + i * random.choice([0, 1, 1, 5])) % len(primitives()) for i in range(count)]
    chosen = [primitives()[i] for i in steps]
    objects = {}
    if random.random() < 0.3:
        chosen = [replace(each, objects={OBJECT: chosen[-1].goal}) for each in chosen]
        if random.random() < 0.4:
            objects[OBJECT] = random_pose_near(random, chosen[-1].goal)
    steps = [replace(step, retries=int(random.integers(2))) for step in steps_of(chosen)]
    if random.random() < 0.15:
        plain = [Step("wait", wait=0.1), Step("move_by", move_by=random.normal(0, 0.02, 3))]
        steps.insert(random.integers(count), plain[random.integers(2)])
    shown = [index for index, step in enumerate(steps) if step.shown]
    options = {
        "strategy": random.choice(STRATEGIES),
        "timing": random.choice(TIMINGS, p=[0.7, 0.1, 0.15, 0.05]),
        "time_scale": random.uniform(0.6, 1.4),
        "start_mode": random.choice([0, 1, 2, 2, 2]),
        "crossing_speed": random.uniform(0, 0.1, 2) if random.random() < 0.3 else None,
        "objects": objects,
        "object_radius": OBJECT_RADIUS,
        "gripper": {
            step: random.choice([GRASP, GRASP, OPEN]) for step in shown if random.random() < 0.3
        },
    }
    if random.random() < 0.2:
        options["goals"] = {shown[0]: random_pose_near(random, chosen[0].goal)}
    return make_task(steps, options)


def random_touching_task(random):
    """From HOME to a table about 20 mm below it, and back."""
    press = np.array([0, 0, -random.uniform(5, 12)])
    above, stroke = shifted(HOME, (0.01, 0, 0))[:3], np.append(random.normal(0, 0.02, 2), 0)
    ways = [
        [
            Step("move_to", move_to=above - [0, 0, 0.02]),
            Step("move_by", move_by=stroke, press=press),
        ],
        [
            Step("touch", touch=np.array([0, 0, -0.04])),
            Step("move_by", move_by=stroke, press=press),
        ],
        [Step("move_to", move_to=above - [0, 0, 0.025], press=press), Step("wait", wait=0.1)],
    ]
    steps = [Step("move_to", move_to=above), *ways[random.integers(3)]]
    steps.append(Step("move_to", move_to=HOME, goal=HOME))
    options = {"strategy": random.choice(STRATEGIES), "max_force": 25}
    return make_task(steps, options | {"timing": random.choice(TIMINGS, p=[0.8, 0.1, 0.05, 0.05])})
