import gc
import importlib.util
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from synthetic import HOME, chain, move, shifted

from pose_dmp_ros import Library, learn
from pose_dmp_ros.sim.loopback import loopback_environment

# Also under `colcon test`, no test may reach a robot on the network.
os.environ.update(loopback_environment(Path(__file__).parents[2] / "config"))
# Under nohup the nodes would inherit an ignored SIGHUP, and rightly go on ignoring it.
signal.signal(signal.SIGHUP, signal.SIG_DFL)

if not importlib.util.find_spec("rclpy"):
    collect_ignore_glob = ["test_*.py"]


def pytest_collection_finish():
    """This process is also the arm, which a collection of all that is loaded would stall."""
    gc.freeze()


@pytest.fixture(autouse=True)
def no_collection_in_mid_motion():
    """So would one of all that the tests before have left."""
    gc.disable()
    yield
    gc.enable()
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """a, b and c go round a triangle from HOME in 1 s each; `long` goes 0.3 m along y in 3 s."""
    x, y, z = np.eye(3)
    legs = [(0.1 * x, 0.2 * z), (0.1 * y, 0 * z), (-0.1 * (x + y), -0.2 * z)]
    library = Library(tmp_path_factory.mktemp("library"))
    library.save(
        *chain(legs, duration=1.0),
        learn(move(HOME, 0.3 * y, 0.3 * x, 3.0), "long"),
        learn(move(HOME, 0.05 * z, frame="camera"), "foreign"),
    )
    return library.path


@pytest.fixture
def bare_rig(tmp_path):
    from rig import Rig

    with Rig(tmp_path) as rig:
        yield rig


@pytest.fixture
def own_rig(bare_rig, library):
    """Nodes that a test may end."""
    from rig import PATIENT

    bare_rig.add_arm()
    return bare_rig.start_all(library, **PATIENT)


@pytest.fixture(scope="session")
def brisk_library(tmp_path_factory):
    """`reach` peaks at 0.45 m/s, and `stroll` at 0.25 m/s. `dip` is brisk, and follows `reach`."""
    library, end = Library(tmp_path_factory.mktemp("brisk")), shifted(HOME, (0, 0.6, 0))
    library.save(
        learn(move(HOME, (0, 0.6, 0), duration=2.5), "reach"),
        learn(move(HOME, (0, 0.6, 0), duration=4.5), "stroll"),
        learn(move(end, (0, 0, -0.06), duration=0.39, rate=500), "dip"),
    )
    return library.path


@pytest.fixture(scope="module")
def shared_rig(tmp_path_factory, library):
    from rig import PATIENT, Rig

    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.add_arm()
        yield rig.start_all(library, **PATIENT, **{"tracking.wait_timeout": 1.5})


@pytest.fixture
def rig(shared_rig):
    """The three nodes, with the arm free at HOME."""
    arm = shared_rig.arm
    arm.silent, arm.frame, arm.stamp_offset, arm.sag = False, "base_link", 0.0, 0.0
    shared_rig.set_speed(1)
    time.sleep(0.05)  # the previous test's last setpoints would pull the arm off HOME
    shared_rig.place(HOME)
    return shared_rig
