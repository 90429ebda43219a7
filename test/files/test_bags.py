"""The usual pose messages and /tf, in every storage."""

import numpy as np
import pytest
from bag_writer import Bag
from recording_forms import POSES, TIMES, advice_in, read_and_hear
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, shifted

from pose_dmp_ros import PoseDmpError, PoseDmpWarning, read_recording

pytestmark = pytest.mark.filterwarnings("error::pose_dmp_ros.PoseDmpWarning")


def assert_right(recording, poses=POSES, frame="base"):
    assert recording.times == pytest.approx(TIMES, abs=1e-8)
    assert (gap(recording.poses, poses) < 1e-9).all()
    assert recording.frame == frame


def composed(a, b):
    a, b = (np.array(poses) for poses in np.broadcast_arrays(a, b))
    turn = Rotation.from_quat(a[:, 3:])
    orientations = (turn * Rotation.from_quat(b[:, 3:])).as_quat()
    return np.hstack([a[:, :3] + turn.apply(b[:, :3]), orientations])


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
@pytest.mark.parametrize(
    "kind", ["PoseStamped", "PoseWithCovarianceStamped", "Odometry", "TransformStamped"]
)
def test_every_message_in_every_storage(tmp_path, storage, kind):
    assert_right(read_recording(Bag(tmp_path, storage).poses("/pose", kind).write()))


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_the_data_file_is_enough(tmp_path, storage):
    folder = Bag(tmp_path, storage).poses("/pose").write()
    (folder / "metadata.yaml").unlink()
    assert_right(read_recording(folder))
    assert_right(read_recording(next(folder.iterdir())))


def test_several_topics_are_listed(tmp_path):
    path = Bag(tmp_path).poses("/arm").poses("/cup", "Odometry", POSES[::-1]).write()
    with pytest.raises(PoseDmpError, match="several topics.*--topic from: /arm, /cup"):
        read_recording(path)
    with pytest.raises(PoseDmpError, match="no poses on '/leg'.*/arm, /cup"):
        read_recording(path, topic="/leg")
    assert_right(read_recording(path, topic="arm"))
    assert_right(read_recording(path, topic="/cup"), POSES[::-1])


def test_zero_stamps_give_way_to_the_bags_times(tmp_path):
    with pytest.warns(PoseDmpWarning, match="stamps are all zero; took the bag's own times"):
        assert_right(read_recording(Bag(tmp_path).poses("/pose", stamps=False).write()))


def test_a_bag_without_any_times_needs_a_rate(tmp_path):
    bag = Bag(tmp_path).poses("/pose", stamps=False)
    bag.messages = [(topic, time / 1000, message) for topic, time, message in bag.messages]
    with pytest.raises(PoseDmpError, match="all zero.*only 2 ms.*--rate"):
        read_recording(bag.write())
    assert_right(read_recording(bag.path, rate=20))


def test_a_bag_in_millimetres_needs_the_unit(tmp_path):
    path = Bag(tmp_path).poses("/pose", poses=POSES * [1e3, 1e3, 1e3, 1, 1, 1, 1]).write()
    with pytest.raises(PoseDmpError, match="--unit"):
        read_recording(path)
    assert_right(read_recording(path, unit="mm"))


@pytest.mark.parametrize("storage", ["mcap", "ros1"])
def test_a_chain_on_tf(tmp_path, storage):
    def elbow(times):  # at a steady rate, so that interpolating it is exact
        return np.array([shifted(HOME, (0.1 * t, 0, 0), (0, 0.4 * t, 0)) for t in times])

    mount, slower = shifted(HOME, (1, 2, 0), (0.2, 0, 1)), np.linspace(-0.1, 2.1, 8)
    bag = Bag(tmp_path, storage).link("world", "base", [mount], [0], "/tf_static")
    bag.link("base", "elbow", elbow(slower), slower).link("elbow", "tool", POSES)
    path, in_base = bag.write(), composed(elbow(TIMES), POSES)
    assert_right(read_recording(path, topic="tool", frame="base"), in_base)
    with pytest.warns(PoseDmpWarning, match="took the pose of tool in world"):
        assert_right(read_recording(path), composed(mount, in_base), "world")
    backwards = read_recording(path, topic="base", frame="tool")
    assert (gap(composed(in_base, backwards.poses), [0, 0, 0, 0, 0, 0, 1]) < 1e-9).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "several frames on /tf move.*cup, left, right"),
        ({"topic": "hand"}, "no topic or frame 'hand'.*base, cup, left"),
        ({"topic": "left", "frame": "map"}, "no frame 'map'"),
        ({"topic": "left", "frame": "table"}, "no chain on /tf joins 'table' and 'left'"),
        ({"topic": "cup"}, "no motion of 'cup' in 'table'"),
    ],
)
def test_unclear_frames_are_refused(tmp_path, options, message):
    bag = Bag(tmp_path).link("base", "left", POSES).link("base", "right", POSES[::-1])
    bag.link("table", "cup", [HOME], [0], "/tf_static")
    with pytest.raises(PoseDmpError, match=message):
        read_recording(bag.write(), **options)


def test_a_bag_without_poses_says_what_it_has(tmp_path):
    bag = Bag(tmp_path)
    bag.messages.append(("/chat", 0, bag.new("String", "hello", package="std_msgs")))
    with pytest.raises(PoseDmpError, match=r"no PoseStamped.*has /chat \(std_msgs/msg/String\)"):
        read_recording(bag.write())


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
def test_a_damaged_bag_is_named(tmp_path, storage):
    path = Bag(tmp_path, storage).poses("/pose").write()
    file = path if path.is_file() else next(path.glob("take*"))
    file.write_bytes(file.read_bytes()[:2000])
    with pytest.raises(PoseDmpError, match="take.*: cannot read the bag"):
        read_recording(path)


def test_a_folder_that_is_no_bag(tmp_path):
    with pytest.raises(PoseDmpError, match="not a ROS 2 bag"):
        read_recording(tmp_path)


def test_objects_are_where_tf_has_them_at_the_start(tmp_path):
    mount, cup = shifted(HOME, (1, 2, 0), (0.2, 0, 1)), shifted(HOME, (0.1, 0.2, -0.3), (0, 1, 0))
    carried = [shifted(cup, (0, 0, max(t - 1, 0))) for t in TIMES]
    carried[0] = HOME  # a stale first reading
    bag = Bag(tmp_path).poses("/pose").link("base", "camera", [mount], [0], "/tf_static")
    path = bag.link("camera", "tag_3", carried).write()
    found = read_recording(
        path, topic="/pose", object_frames=["cup=tag_3", "camera"], objects={"bowl": HOME}
    ).objects
    assert sorted(found) == ["bowl", "camera", "cup"]
    assert (gap(np.array([found["cup"]]), composed([mount], cup)) < 1e-9).all()
    assert (gap(np.array([found["camera"], found["bowl"]]), [mount, HOME]) < 1e-9).all()
    with pytest.raises(PoseDmpError, match="no frame 'mug' on /tf.*base, camera, tag_3"):
        read_recording(path, topic="/pose", object_frames=["mug"])
    with pytest.raises(PoseDmpError, match="'cup' is given twice"):
        read_recording(path, object_frames=["cup=tag_3"], objects={"cup": HOME})


def test_an_object_counts_as_it_lay_whatever_becomes_of_its_frame(tmp_path):
    lay, later = shifted(HOME, (0.1, 0, 0)), shifted(HOME, (0, 0.3, 0))
    bag = Bag(tmp_path).link("base", "tool", POSES)
    for name, parent, topic in (("cup", "tool", "/tf"), ("tray", "base", "/tf_static")):
        bag.link("base", name, [lay] * 10, TIMES[:10]).link(parent, name, [later], [1.5], topic)
    path = bag.write()
    found = read_recording(path, topic="tool", frame="base", object_frames=["cup", "tray"]).objects
    assert (gap(np.array([found["cup"], found["tray"]]), lay) < 1e-9).all()


def test_a_frame_that_moves_from_tf_static_to_tf_is_followed(tmp_path):
    bag = Bag(tmp_path).link("base", "tool", [HOME], [-1], "/tf_static").link("base", "tool", POSES)
    assert_right(read_recording(bag.write(), topic="tool", frame="base"))


@pytest.mark.parametrize("then", ["/tf_static", "/tf"])
def test_an_object_on_tf_static_is_taken_at_its_first_pose(tmp_path, then):
    lay, later = shifted(HOME, (0.1, 0, 0)), shifted(HOME, (0, 0.3, 0), (0, 0, 1))
    bag = Bag(tmp_path).link("base", "tool", POSES).link("base", "cup", [lay], [0], "/tf_static")
    path = bag.link("base", "cup", [later, HOME], [1.2, 1.5], then).write()
    found = read_recording(path, topic="tool", frame="base", object_frames=["cup"]).objects
    assert (gap(np.array([found["cup"]]), lay) < 1e-9).all()


@pytest.mark.parametrize("topic", ["/tf_static", "/tf"])
def test_an_object_that_a_wrist_camera_sees_late(tmp_path, topic):
    seen = shifted(HOME, (0, 0, 0.1))
    bag = Bag(tmp_path).link("base", "tool", POSES)
    path = bag.link("tool", "cup", [seen], TIMES[[30]], topic).write()
    with pytest.warns(PoseDmpWarning, match="'cup' is first seen 1.5 s into the recording"):
        found = read_recording(path, topic="tool", frame="base", object_frames=["cup"]).objects
    assert (gap(np.array([found["cup"]]), composed(POSES[[30]], seen)) < 1e-6).all()


def test_an_offset_that_changes_after_the_motion_does_not_count(tmp_path):
    short, long = shifted(HOME, (0, 0, 0.1)), shifted(HOME, (0, 0, 0.2))
    options = {"topic": "tool", "frame": "base"}

    def changed_at(time):
        (tmp_path / str(time)).mkdir()
        bag = Bag(tmp_path / str(time)).link("base", "flange", POSES)
        return bag.link("flange", "tool", [HOME, short, long], [-2, -1, time], "/tf_static").write()

    assert_right(read_recording(changed_at(3), **options), composed(POSES, short))
    with pytest.warns(PoseDmpWarning, match="tool changes on /tf_static during the motion"):
        assert_right(read_recording(changed_at(1.8), **options), composed(POSES, short))


ARMS = {"left": (POSES, shifted(HOME, (0.1, 0, 0))), "right": (POSES[::-1], HOME)}


@pytest.fixture
def two_arms(tmp_path):
    bag = Bag(tmp_path).link("world", "base", [[0, 0, 0, 0, 0, 0, 1.0]], [0], "/tf_static")
    for side, (poses, cup) in ARMS.items():
        bag.link("base", "tool", poses, topic=f"/{side}/tf").poses(f"/{side}/pose", poses=poses)
        bag.link("base", "cup", [cup], [0], f"/{side}/tf_static")
    return bag.poses("/pose").write()


@pytest.mark.parametrize("side", ARMS)
@pytest.mark.parametrize("topic", ["/{}/tf", "{}/tf/tool", "/{}/pose"])
def test_two_arms_with_the_same_frame_names_are_kept_apart(two_arms, side, topic):
    found = read_and_hear(two_arms, topic=topic.format(side), frame="base", object_frames=["cup"])[
        0
    ]
    assert_right(found, ARMS[side][0])
    assert (gap(np.array([found.objects["cup"]]), ARMS[side][1]) < 1e-9).all()


def test_a_frame_of_two_arms_is_asked_about(two_arms):
    with pytest.raises(PoseDmpError, match="/left/tf and /right/tf give different") as refused:
        read_recording(two_arms, topic="tool", frame="world")
    for options, (poses, _) in zip(advice_in(refused.value).values(), ARMS.values(), strict=True):
        assert_right(read_recording(two_arms, frame="world", **options), poses, "world")
    with pytest.raises(PoseDmpError, match="--object-frame cup=/left/tf/cup for"):
        read_recording(two_arms, topic="/pose", object_frames=["cup"])
    found = read_recording(two_arms, topic="/pose", object_frames=["cup=/left/tf/cup"]).objects
    assert (gap(np.array([found["cup"]]), ARMS["left"][1]) < 1e-9).all()


def test_topics_of_transforms_that_do_not_clash_are_joined(tmp_path):
    bag = Bag(tmp_path).link("base", "tool", POSES).link("base", "tool", POSES, topic="/relay/tf")
    path = bag.link("base", "cup", POSES[::-1], topic="/camera/tf").write()
    assert_right(read_and_hear(path, topic="/camera/tf")[0], POSES[::-1])
    assert_right(read_and_hear(path, topic="tool")[0])
    with pytest.raises(PoseDmpError, match="several frames on /tf move"):
        read_recording(path)


def test_objects_need_tf(tmp_path):
    with pytest.raises(PoseDmpError, match="no /tf to take objects from"):
        read_recording(Bag(tmp_path).poses("/pose").write(), object_frames=["cup"])
