"""Start a simulator by its name."""

from pathlib import Path

from ..errors import PoseDmpError
from .gazebo.simulator import GazeboSimulator
from .mujoco.simulator import MujocoSimulator
from .scene import Scene
from .simulator import Simulator

SIMULATORS: dict[str, type[Simulator]] = {"mujoco": MujocoSimulator, "gazebo": GazeboSimulator}


def open_simulator(
    name: str,
    scene: Scene,
    *,
    view: bool = False,
    video: Path | None = None,
    log: Path | None = None,
) -> Simulator:
    """Close it, or use it in a `with` statement."""
    if name not in SIMULATORS:
        raise PoseDmpError(f"unknown simulator {name!r}; choose from {', '.join(SIMULATORS)}")
    simulator = SIMULATORS[name](scene)
    try:
        simulator.start(view, video, log)
    except BaseException:
        simulator.close()
        raise
    return simulator
