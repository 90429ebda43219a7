"""`pose-dmp record`, with the real library node and an arm that the test guides."""

import signal
import time

import numpy as np
import pytest
from rig import Rig
from std_srvs.srv import Trigger
from synthetic import HOME, gap, move_poses, shifted
from typing_user import started, typed

from pose_dmp_ros import Library, read_recording

X, Y, Z = np.eye(3)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    with Rig(tmp_path_factory.mktemp("rig")) as rig:
        rig.library = Library(rig.folder / "library")
        rig.add_arm()
        rig.start("primitive_library", library_path=str(rig.library.path))
        rig.client(Trigger, "primitive_library/start_recording")
        yield rig


def guide(arm, *offsets):
    for offset in offsets:
        start, began = np.array(arm.pose), time.monotonic()
        while (phase := (time.monotonic() - began) / 0.8 - 0.3) < 1.3:
            arm.pose = tuple(move_poses(start, offset, 0 * Z, np.array([phase]))[0])
            time.sleep(0.002)


def test_it_teaches_until_enter_and_shows_the_cuts(rig):
    rig.place(HOME)
    with started(rig, "record", "--names", "out,up", "--object", "cup", *HOME) as process:
        assert "press Enter" in process.stderr.readline()
        guide(rig.arm, 0.05 * X, 0.05 * Z)
        out, err = process.communicate("\n", timeout=60)
    assert process.returncode == 0, err
    assert [line.split()[0] for line in out.splitlines()] == ["ID", "out", "up", "the"]
    up = rig.library.get("up")
    assert (gap(up.goal, shifted(HOME, (0.05, 0, 0.05))) < 1e-3).all()
    assert read_recording(out.split()[-1]).objects["cup"].tolist() == HOME.tolist()
    code, refusal = typed(rig, "record", "--names", "in,up")
    assert code == 1 and "'up' is already in the library" in refusal["message"]


def test_a_pose_is_kept_where_the_arm_stands(rig):
    rig.place(place := shifted(HOME, (0.1, 0.2, 0), (0, 0, 1)))
    code, result = typed(rig, "record", "--pose", "home")
    assert code == 0 and result["primitives"][0]["goal"] == pytest.approx(place)
    home = rig.library.get("home")
    assert home.frame == "base_link" and (gap(home.start, place) < 1e-9).all()


def test_a_demonstration_survives_ctrl_c_and_a_kill(rig):
    rig.place(HOME)
    with started(rig, "record") as process:
        process.stderr.readline()
        guide(rig.arm, 0.05 * Y)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
        assert read_recording(process.stderr.read().split()[-1]).positions[-1, 1] > 0.049
    with started(rig, "record") as process:
        process.stderr.readline()
    guide(rig.arm, 0.05 * Y)
    assert "record --finish" in typed(rig, "record")[1]["message"]
    assert typed(rig, "record", "--finish", "--name", "on", "--no-segment")[0] == 0
    assert rig.library.get("on").goal[1] == pytest.approx(0.1, abs=1e-3)
