"""Public recordings of real arms and hand tools; see docs/how-it-works/learning.md."""

import numpy as np
import pytest

from benchmarks.accuracy import leave_one_out, rms_acceleration, rms_errors
from benchmarks.learning import dropped_rows
from pose_dmp_ros import Limits, PoseDmpError, learn, merge, read_recording, segment
from pose_dmp_ros.tasks.task import STRATEGIES

pytestmark = pytest.mark.filterwarnings("ignore:.*no header")

TASKS = [f"robottasks9/{task}_{n}.csv" for task in ("scoop", "pouring", "openbox") for n in "123"]
PICK_AND_PLACE = ["tud_simple/pickplace_1.csv", "tud_simple/pickplace_2.csv"]


@pytest.mark.parametrize("file", TASKS + PICK_AND_PLACE)
def test_panda_recordings_are_reproduced(recordings, file):
    shown = read_recording(recordings / file)
    poses = learn(shown).path().poses(shown.times)
    assert (rms_errors(shown, shown.times, poses) < [0.3, 0.15]).all()


@pytest.mark.parametrize("file", [*TASKS, *PICK_AND_PLACE, "ethz_handeye/arm_sweep.csv"])
def test_no_sample_of_a_robot_is_dropped(recordings, file):
    assert dropped_rows(recordings / file) == 0


@pytest.mark.parametrize(
    ("file", "count"),
    [
        *((file, 1) for file in TASKS),
        *((file, 3) for file in PICK_AND_PLACE),
        ("ethz_handeye/arm_sweep.csv", 6),
    ],
)
def test_segments(recordings, file, count):
    assert len(segment(read_recording(recordings / file))) == count


@pytest.mark.parametrize("file", [*PICK_AND_PLACE, "robottasks9/scoop_1.csv"])
def test_segments_merge_within_the_default_limits(recordings, file):
    shown = read_recording(recordings / file)
    primitives = [learn(part) for part in segment(shown)]
    for strategy in STRATEGIES:
        path = merge(primitives, strategy, limits=Limits()).plan.path
        assert path.poses(path.duration)[:3] == pytest.approx(shown.positions[-1], abs=0.002)


@pytest.mark.parametrize("kernels", [None, 50])
@pytest.mark.parametrize("name", ["recorded", "curved", "pouring", "scooping"])
def test_a_hand_trackers_noise_is_not_learned(recordings, name, kernels):
    shown = read_recording(recordings / f"kul_invariants/{name}_motion.csv", keep_all_rows=True)
    times = np.linspace(0, shown.duration, 1000)
    learned = rms_acceleration(times, learn(shown, kernels=kernels).path().poses(times)[:, :3])
    assert learned < rms_acceleration(shown.times, shown.positions) / 3


def test_several_takes_are_closer_to_a_left_out_one(recordings):
    together, single = leave_one_out([read_recording(recordings / file) for file in TASKS[:3]])
    assert (together < single).all()


def test_a_bag_without_times_in_millimetres(recordings):
    pytest.importorskip("rosbags")
    bag = recordings / "more_dmps/C-Shape-1_poses.bag"
    with pytest.raises(PoseDmpError, match="stamps are all zero.*--rate"):
        read_recording(bag)
    with pytest.raises(PoseDmpError, match="--unit"):
        read_recording(bag, rate=50)
    shown = read_recording(bag, rate=50, unit="mm")
    assert shown.duration == pytest.approx(149 / 50)
    assert shown.positions[-1] == pytest.approx([0.15, 0, 0.3])
