import pytest

from pose_dmp_ros import PoseDmpError
from pose_dmp_ros.cli.simulate import sugar_primitives
from pose_dmp_ros.sim.arm.panda import panda_links
from pose_dmp_ros.sim.scene import sugar_scene


@pytest.fixture(scope="session")
def sim_extra():
    pytest.importorskip("mujoco")
    try:
        panda_links()
    except PoseDmpError as error:
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def scene(sim_extra):
    return sugar_scene()


@pytest.fixture(scope="session")
def primitives():
    return sugar_primitives()


@pytest.fixture(params=["mujoco", "gazebo"])
def sim(request, sim_extra):
    """The name of each simulator."""
    if request.param == "gazebo":
        request.getfixturevalue("gazebo")
    return request.param
