import json

import pytest

from pose_dmp_ros.cli.main import main
from pose_dmp_ros.sim.built_in import example_primitives, example_scene


@pytest.fixture(scope="session")
def sim_extra():
    for module in ("mujoco", "pinocchio"):
        pytest.importorskip(module)


@pytest.fixture(scope="session")
def scene(sim_extra):
    return example_scene("sugar")


@pytest.fixture(scope="session")
def primitives():
    return example_primitives("sugar")


@pytest.fixture(params=["mujoco", "gazebo"])
def sim(request, sim_extra):
    """The name of each simulator."""
    if request.param == "gazebo":
        request.getfixturevalue("gazebo")
    return request.param


@pytest.fixture
def simulate(capsys, sim_extra):
    """Runs the command, and gives its report and what it said."""

    def run(*arguments):
        capsys.readouterr()
        code = main(["simulate", *map(str, arguments), "--json"])
        out, err = capsys.readouterr()
        assert out, err
        report = json.loads(out)
        assert code == (0 if report["success"] else 1)
        return report, err

    return run
