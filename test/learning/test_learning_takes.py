import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from synthetic import HOME, gap, move, move_poses, profile, recording, shifted

from benchmarks.takes import CASES, layout, misses, poses_of, work_in
from benchmarks.takes import take as putting
from pose_dmp_ros import (
    Library,
    Limits,
    PoseDmpError,
    PoseDmpWarning,
    learn,
    merge,
    read_recording,
    segment,
)
from pose_dmp_ros.files.library.summary import summary_of
from pose_dmp_ros.learning.editing import join, split

BOTH = ("cube", "bin")

OFFSET, TURN = np.array([0.3, 0, 0]), np.array([0, 0, 1.0])


def hop(phase, height=0.1):
    """A move with a narrow hop in it, which a mean without alignment would flatten."""
    poses = move_poses(HOME, OFFSET, TURN, phase)
    poses[:, 2] += height * np.exp(-(((profile(phase) - 0.5) / 0.12) ** 2))
    return poses


def take(duration, pace, height=0.1, rate=100, sign=1):
    phase = np.linspace(0, 1, round(duration * rate) + 1)
    poses = hop(phase**pace, height)
    poses[:, 3:] *= sign
    return recording(duration * phase, poses)


def test_takes_with_different_timing_give_their_common_path():
    primitive = learn([take(4, 0.7), take(5, 1, rate=30, sign=-1), take(6, 1.5, rate=500)])
    poses = primitive.path().poses(np.linspace(0, 5, 500))
    assert primitive.duration == pytest.approx(5)
    assert cdist(poses[:, :3], hop(np.linspace(0, 1, 5000))[:, :3]).min(axis=1).max() < 0.003
    assert poses[:, 2].max() == pytest.approx(HOME[2] + 0.1, abs=0.003)
    assert (gap(primitive.goal, shifted(HOME, OFFSET, TURN)) < 1e-6).all()


def test_differences_in_shape_are_averaged():
    primitive = learn([take(4, 0.8, height=0.08), take(4, 1.2, height=0.12)])
    top = primitive.path().poses(np.linspace(0, 4, 500))[:, 2].max()
    assert top == pytest.approx(HOME[2] + 0.1, abs=0.004)


def test_the_same_take_twice_is_that_take():
    primitive, times = learn([take(4, 1), take(4, 1)]), np.linspace(0, 4, 200)
    assert (gap(primitive.path().poses(times), hop(times / 4)) < 1e-3).all()


def test_takes_in_different_frames_are_refused():
    with pytest.raises(PoseDmpError, match="different frames: 'a', 'b'"):
        learn([move(offset=OFFSET, frame=frame) for frame in "ab"])
    assert learn([move(offset=OFFSET, frame=frame) for frame in ("a", "/a")]).frame == "a"


def test_opposite_turns_are_not_takes_of_one_task():
    with pytest.raises(PoseDmpError, match="not takes of one task"):
        learn([move(turn=(0, 0, angle)) for angle in (np.pi, -np.pi)])


def test_no_takes():
    with pytest.raises(PoseDmpError, match="no recording"):
        learn([])


def planned(primitives, scene, **options):
    objects = {name: poses_of(scene[name]) for name in primitives[0].objects}
    return merge(primitives, objects=objects, **options)


def taught(case, seed=0, count=5, **options):
    rng, (named, moved) = np.random.default_rng(seed), CASES[case]
    takes = [putting(rng, layout(rng, moved), named, **options) for _ in range(count)]
    return [learn(part, f"step_{i}") for i, part in enumerate(segment(takes))]


@pytest.mark.parametrize("gripper", [True, False])
@pytest.mark.parametrize("case", CASES)
def test_each_place_goes_with_what_the_takes_show(case, gripper):
    named = CASES[case][0]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        primitives = taught(case, gripper=gripper)
        assert misses(primitives, layout(np.random.default_rng(1), named)).max() < 0.003
    idle = ["not depend on the object 'phone'" in str(each.message) for each in caught]
    assert idle == [True] * ("phone" in named)


@pytest.mark.filterwarnings("ignore:.*'phone'")
def test_what_the_takes_show_is_stored_edited_and_kept_in_a_live_move(tmp_path):
    library, scene = Library(tmp_path), layout(np.random.default_rng(1), ("cube", "phone"))
    for primitive in taught("a phone by that bin"):
        library.save(primitive)
    pick, place, leave = (library.get(id) for id in library.ids())
    assert summary_of(place).anchors == library.summaries()[1].anchors != ()
    assert misses([pick, join(*split(place, 2.0)), leave], scene).max() < 0.003

    motion = planned([pick, place, leave], scene, limits=Limits(), timing="careful")
    scene["cube"][0] += 0.03
    motion.move_object("cube", poses_of(scene["cube"]))
    goals = motion.plan.path.poses(motion.plan.via_times[:2])
    assert goals[:, :3] == pytest.approx(work_in(scene)[:, :3], abs=0.002)


def test_takes_among_objects_that_never_moved_are_stored_as_one_take_is():
    rng = np.random.default_rng(0)
    parts = segment([putting(rng, layout(rng, ()), ("cube", "bin")) for _ in range(3)])
    assert [part.anchors for part in parts] == [()] * 3


def test_an_object_is_followed_from_afar_if_the_takes_do():
    def off_centre(scene):
        return scene | {"bin": scene["bin"] - [0, 0, 0.15, 0]}

    rng = np.random.default_rng(0)
    scenes = [layout(rng, ("cube", "bin")) for _ in range(4)]
    takes = [
        replace(putting(rng, each, ()), objects={n: poses_of(off_centre(each)[n]) for n in BOTH})
        for each in scenes[:3]
    ]
    plan = planned([learn(part) for part in segment(takes)], off_centre(scenes[3])).plan
    assert plan.goals[:2, :3] == pytest.approx(work_in(scenes[3])[:, :3], abs=0.002)


def test_a_turn_that_the_takes_ignore_does_not_spoil_their_mean():
    rng = np.random.default_rng(0)
    scenes = [layout(rng, ("cube",)) for _ in range(4)]
    for scene in scenes:
        scene["cube"][3] = 0
    takes = [
        replace(putting(rng, each, ()), objects={"cube": poses_of(each["cube"] + [0, 0, 0, yaw])})
        for each, yaw in zip(scenes, (0, 2, -2.5), strict=False)
    ]
    with pytest.warns(PoseDmpWarning, match="'cube' is, but not by how it is turned"):
        primitives = [learn(part) for part in segment(takes)]
    goals = planned(primitives, scenes[3], round_objects=["cube"]).plan.goals
    assert (gap(goals[:2], poses_of(work_in(scenes[3]))) < [0.002, 0.01]).all()


def test_two_objects_that_the_takes_cannot_tell_apart():
    rng = np.random.default_rng(0)
    takes = [putting(rng, layout(rng, ("cube",)), ("cube", "bin", "phone")) for _ in range(3)]
    with pytest.warns(PoseDmpWarning, match="cannot tell whether .* 'phone' or at 'bin'"):
        segment(takes)


def two_takes(name, change):
    rng = np.random.default_rng(0)
    scene = layout(rng, ())
    return [putting(rng, each, ()) for each in (scene, scene | {name: scene[name] + change})]


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("cube", [0.1, 0, 0, 0], r"close the gripper (9.9|10.[01]) cm apart: at \(0.4[45].*\(0.5"),
        ("bin", [0, 0.06, 0, 0], r"takes 1 and 2 open the gripper [56].\d cm apart"),
        ("cube", [0, 0, 0, 0.7], "close the gripper 40 degrees apart"),
    ],
)
def test_takes_that_grip_elsewhere_are_refused(name, change, message):
    with pytest.raises(PoseDmpError, match=message):
        segment(two_takes(name, change))


def test_takes_that_grip_a_little_apart_are_warned_of():
    with pytest.warns(PoseDmpWarning, match=r"close the gripper [23].\d cm apart"):
        segment(two_takes("cube", [0.03, 0, 0, 0]))


def test_takes_that_end_elsewhere_are_refused_but_may_start_anywhere():
    aside = np.array([0, 0.25, 0])
    with pytest.raises(PoseDmpError, match="end 25.0 cm apart"):
        learn([move(offset=OFFSET), move(offset=OFFSET + aside)])
    mean = learn([move(offset=OFFSET), move(shifted(HOME, aside), OFFSET - aside)])
    assert mean.goal[:3] == pytest.approx(HOME[:3] + OFFSET)


def test_takes_that_pass_on_either_side_are_refused():
    with pytest.raises(PoseDmpError, match=r"ways that are (19|20).\d cm apart.*after 2.0 s"):
        learn([take(4, 1, height=0.1), take(4, 1, height=-0.1)])


def test_a_long_wait_in_one_take_is_no_disagreement():
    phase = np.linspace(-2, 1, 1201)
    mean = learn([take(4, 1), recording(4 * (phase + 2), hop(phase))]).demonstration
    assert cdist(mean.positions, hop(np.linspace(0, 1, 5000))[:, :3]).min(axis=1).max() < 0.003
    assert mean.positions[:, 2].max() == pytest.approx(HOME[2] + 0.1, abs=0.003)


def test_real_takes_whose_grasps_are_far_apart(recordings):
    files = sorted((recordings / "tud_gripper").glob("*.csv"))
    with pytest.raises(PoseDmpError, match="grasp_1.csv and grasp_2.csv close the gripper 52.4 cm"):
        segment([read_recording(file, gripper="gripper_width") for file in files])
