import os
from pathlib import Path

import pytest
from hypothesis import settings

from pose_dmp_ros import PoseDmpError

# Humble checks the type of every field of a message, and later releases only with this.
os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=100)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def recordings():
    """The folder of real recordings, which are not ours to ship."""
    folder = os.environ.get("POSE_DMP_RECORDINGS")
    if not folder:
        pytest.skip("set POSE_DMP_RECORDINGS to the folder of real recordings")
    return Path(folder)


@pytest.fixture(scope="session")
def gazebo():
    from pose_dmp_ros.sim.gazebo.install import find_gazebo

    try:
        return find_gazebo()
    except PoseDmpError as error:
        if os.environ.get("POSE_DMP_REQUIRE_GAZEBO") == "1":
            pytest.fail(str(error))
        pytest.skip(str(error))
