"""How long a pallet of 100 places takes to plan and check: ./dev bench pallet"""

import time

from example_arms import example_arm

from pose_dmp_ros import Limits
from pose_dmp_ros.planning.plan import Plan
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.planning.start import StartRules, plan_from, shown_start
from pose_dmp_ros.sim.built_in import example_primitives
from pose_dmp_ros.tasks.reading import task_from_data
from pose_dmp_ros.tasks.task import TIMINGS, Task
from pose_dmp_ros.world.world import World

from .measuring import verdict


def main() -> None:
    for arm in (None, example_arm("panda")):
        for timing in TIMINGS:
            task, began = pallet(timing), time.process_time()
            program_of(planned(task, World(Limits(), arm=arm)))
            verdict(f"CPU s, {timing}{', with a URDF' * bool(arm)}", time.process_time() - began, 5)


def pallet(timing: str) -> Task:
    grid = {"object": "tray", "count": [10, 10], "spacing": [-0.015, 0.015]}
    return _rounds("pick_place", {"grid": grid}, timing)


def repeated(name: str, count: int, timing: str) -> Task:
    return _rounds(name, {"repeat": count}, timing)


def planned(task: Task, world: World) -> Plan:
    return plan_from(shown_start(task, world), task, world, StartRules())


def _rounds(name: str, group: dict, timing: str) -> Task:
    primitives = {each.name: each for each in example_primitives(name)}
    data = {"timing": timing, "steps": [{**group, "steps": list(primitives)}]}
    return task_from_data(data).with_primitives(primitives)


if __name__ == "__main__":
    main()
