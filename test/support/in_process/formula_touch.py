"""A formula arm on a spring, a surface with a hole, and a force sensor that can fail."""

import math
from collections import deque

import numpy as np
from formula_arm import FormulaArm
from synthetic import HOME

from pose_dmp_ros.streaming.contact.settings import ContactSettings

FAILURES = ("silent", "nan", "frozen", "reversed")


def contact_settings(stiffness, sensor=True, sign="applied", axes="base"):
    return ContactSettings(
        stiffness, wrench_topic="wrench" * sensor, wrench_sign=sign, wrench_axes=axes
    )


class SpringArm(FormulaArm):
    """What it cannot follow of its target, it applies as `force`. `wall` is the largest y."""

    def __init__(self, stiffness, pose=HOME, lags=(0.03, 0.03), sag=0.0):
        super().__init__(pose, lags, sag)
        self.stiffness, self.force = stiffness, (0.0, 0.0, 0.0)
        self.wall = math.inf
        self.hole = None  # x, y, the room all round, and the depth

    def step(self, target, dt):
        table, before = self.table, self.pose
        self.table = lambda _: -math.inf
        super().step(target, dt)
        self.table, free = table, self.pose
        x, y, z = free[0], min(free[1], self.wall), free[2]
        floor = table(x)
        if self.hole:
            cx, cy, room, depth = self.hole
            off = math.hypot(x - cx, y - cy)
            if before[2] < floor and off > room:
                x, y, off = cx + (x - cx) * room / off, cy + (y - cy) * room / off, room
            floor -= depth * (off <= room)
        if not self.held:
            self.pose = [x, y, max(z, floor), *free[3:]]
        wanted = target[0], target[1], target[2] - self.sag
        self.force = tuple(
            self.stiffness * (goal - at) if self.held or at != unhindered else 0.0
            for goal, at, unhindered in zip(wanted, self.pose, free, strict=False)
        )


class Sensor:
    """With an offset, noise and a delay of 15 ms."""

    def __init__(self, period, seed=0):
        self.failure = None
        self._noise = np.random.default_rng(seed).normal([1, -2, 2], 0.3, (997, 3)).tolist()
        self._on_the_way = deque(maxlen=round(0.015 / period) + 1)
        self._count, self._last = 0, (0.0, 0.0, 0.0)

    def read(self, force):
        self._on_the_way.append(force)
        self._count += 1
        if self.failure in ("silent", "nan"):
            return None if self.failure == "silent" else (math.nan,) * 3
        if self.failure != "frozen":
            sign, noise = -1 if self.failure else 1, self._noise[self._count % len(self._noise)]
            self._last = [sign * f + n for f, n in zip(self._on_the_way[0], noise, strict=True)]
        return self._last
