"""Forces from a recording to the library."""

import json
from dataclasses import replace

import numpy as np
import pytest
from synthetic import HOME, move, profile

from pose_dmp_ros import Library, PoseDmpError, PoseDmpWarning, learn, read_recording, segment
from pose_dmp_ros.files.teaching import learn_parts
from pose_dmp_ros.learning import editing
from pose_dmp_ros.tasks.plain_motions import backwards

TIMES = np.arange(601) / 100
OFFSET = np.array([2.0, -1.0, 2.5])


def wipe():
    """Poses and applied forces: down, then from 2 to 4.6 s at 8 N with friction, and up."""
    poses = np.tile(HOME, (len(TIMES), 1))
    poses[:, 0] += 0.2 * profile((TIMES - 2.2) / 2.2)
    poses[:, 2] += 0.05 * (profile((TIMES - 4.6) / 1.2) - profile((TIMES - 0.5) / 1.5))
    sliding = np.gradient(poses[:, 0], TIMES) > 0.002
    forces = np.column_stack([3.0 * sliding, 0 * TIMES, -8.0 * ((TIMES > 2) & (TIMES < 4.6))])
    return poses, forces + np.random.default_rng(0).normal(0, 0.3, forces.shape)


def table(folder, forces, names="fx,fy,fz"):
    rows, header = np.column_stack([TIMES, wipe()[0], forces]), f"t,x,y,z,qx,qy,qz,qw,{names}"
    np.savetxt(path := folder / "wipe.csv", rows, delimiter=",", header=header, comments="")
    return path


def assert_the_wipe(recording):
    down, stroke, up = map(learn, segment(recording))
    assert down.forces is None and up.forces is None
    assert stroke.duration == pytest.approx(2.6, abs=0.08)
    assert np.abs(stroke.forces - [0, 0, -8]).max() < 0.4


@pytest.fixture
def taught(tmp_path):
    return read_recording(table(tmp_path, wipe()[1] + OFFSET), wrench="f:applied:base")


@pytest.mark.parametrize(
    ("names", "wrench", "factors"),
    [
        ("fx,fy,fz", "f:applied:base", [1, 1, 1]),
        ("Force X [N],Force Y [N],Force Z [N]", "force:felt:base", [-1, -1, -1]),
        ("ft_0,ft_1,ft_2", "ft:felt:tool", [-1, 1, 1]),  # the tool is turned half round about x
    ],
)
def test_a_table_is_cut_at_contact_and_loses_offset_and_friction(tmp_path, names, wrench, factors):
    path = table(tmp_path, wipe()[1] * factors + OFFSET, names)
    assert_the_wipe(read_recording(path, wrench=wrench))
    with pytest.warns(PoseDmpWarning, match="the forces are left out"):
        assert read_recording(path).forces is None


@pytest.mark.filterwarnings("ignore:.*as a position and a quaternion")
def test_forces_come_from_arrays(tmp_path):
    poses, forces = wipe()
    six = np.hstack([forces + OFFSET, 0 * forces])
    np.savez(
        tmp_path / "a.npz", t=TIMES, position=poses[:, :3], quaternion=poses[:, 3:], wrench=six
    )
    assert_the_wipe(
        read_recording(tmp_path / "a.npz", quaternion="xyzw", wrench="wrench:applied:base")
    )


def test_forces_come_from_a_bag(tmp_path):
    from rosbags.rosbag2 import Writer
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)

    def made(kind, *fields):
        return store.types[kind if "/" in kind else f"geometry_msgs/msg/{kind}"](*fields)

    with Writer(tmp_path / "bag", version=8) as bag:
        poses, wrenches = (
            bag.add_connection(topic, f"geometry_msgs/msg/{kind}Stamped", typestore=store)
            for topic, kind in (("/pose", "Pose"), ("/ft_sensor/wrench", "Wrench"))
        )
        for i, (pose, force) in enumerate(zip(*wipe(), strict=True)):
            now = 10**9 + i * 10**7
            stamp = made("builtin_interfaces/msg/Time", *divmod(now, 10**9))
            header = made("std_msgs/msg/Header", stamp, "base")
            place = made("Pose", made("Point", *pose[:3]), made("Quaternion", *pose[3:]))
            felt = made("Wrench", made("Vector3", *(OFFSET - force)), made("Vector3", 0, 0, 0))
            for topic, value in [(poses, place), (wrenches, felt)][: 2 - i % 2]:
                data = store.serialize_cdr(made(topic.msgtype, header, value), topic.msgtype)
                bag.write(topic, now, data)
    assert_the_wipe(read_recording(tmp_path / "bag", wrench="/ft_sensor/wrench:felt:base"))


@pytest.mark.parametrize(
    ("wrench", "words"),
    [
        ("f", "NAME:SIGN:AXES"),
        ("f:applied", "NAME:SIGN:AXES"),
        ("f:up:base", "NAME:SIGN:AXES"),
        ("load:felt:base", "no force is called 'load'; choose --wrench from: f"),
    ],
)
def test_sign_and_axes_are_never_guessed(tmp_path, wrench, words):
    with pytest.raises(PoseDmpError, match=words):
        read_recording(table(tmp_path, wipe()[1]), wrench=wrench)


def test_forces_that_cannot_be_learned_are_named(tmp_path, taught):
    with pytest.raises(PoseDmpError, match=r"contact begins or ends at 2\.0 s"):
        learn(taught)
    with pytest.raises(PoseDmpError, match="must be in newtons"):
        read_recording(table(tmp_path, 30 * wipe()[1].round()), wrench="f:applied:base")
    with pytest.warns(PoseDmpWarning, match="no contact was found"):
        read_recording(table(tmp_path, 0 * wipe()[1] + OFFSET), wrench="f:applied:base")


def test_takes_and_edits_keep_the_forces(tmp_path, taught):
    harder = replace(taught, forces=1.5 * taught.forces)
    (down, stroke, _), _ = learn_parts([taught, harder], Library(tmp_path))
    first, second = editing.split(stroke, 1.0)
    nudged, joined = editing.nudge(stroke, [0.01, 0, 0]), editing.join(first, second)
    for each in (stroke, first, second, joined, nudged, backwards(stroke)):
        assert each.forces.shape == each.demonstration.positions.shape
        assert np.abs(each.forces - [0, 0, -10]).max() < 0.5
    with pytest.raises(PoseDmpError, match="presses all along or not at all"):
        editing.join(down, stroke)


@pytest.fixture
def library(tmp_path, taught):
    library = Library(tmp_path / "library")
    gripping = replace(move(offset=(0.1, 0, 0)), objects={"cup": HOME})
    library.save(*map(learn, [*segment(taught)[:2], gripping], ["free", "pressing", "placed"]))
    return library


def test_only_a_primitive_with_forces_has_format_3(library, taught):
    versions = {id: json.loads(library.file(id).read_text())["version"] for id in library.ids()}
    assert versions == {"free": 1, "placed": 2, "pressing": 3}
    assert np.array_equal(library.get("pressing").forces, learn(segment(taught)[1]).forces)
    fields = json.loads(library.file("pressing").read_text())
    library.file("pressing").write_text(json.dumps(fields | {"forces": fields["forces"][1:]}))
    with pytest.raises(PoseDmpError, match="'forces' has shape"):
        library.get("pressing")
