"""Parquet tables and LeRobot's datasets."""

import json
import sys

import numpy as np
import pytest
from recording_forms import (
    CLOSED,
    LIFT,
    MATRICES,
    PAN,
    POSES,
    RATE,
    TIMES,
    TOOL,
    URDF,
    WIDTHS,
    XYZ,
    XYZW,
    advice_in,
    is_right,
    read_and_hear,
    table,
)

from pose_dmp_ros import PoseDmpError, read_recording
from pose_dmp_ros.files import formats

pa, pq = pytest.importorskip("pyarrow"), pytest.importorskip("pyarrow.parquet")

FLAT = dict(zip(["t", "x", "y", "z", "qx", "qy", "qz", "qw"], np.c_[TIMES, POSES].T, strict=True))
PICTURES = [{"bytes": b"\x89PNG", "path": f"{i}.png"} for i in range(len(TIMES))]


def save(path, columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path, row_group_size=30_000 if len(columns) < 3 else 30)
    return path


def structs(names, rows):
    return [dict(zip(names, row, strict=True)) for row in rows]


FORMS = {
    "flat": FLAT,
    "dates": FLAT | {"t": pa.array(np.round(TIMES * 1e6).astype(int) + 10**15, pa.timestamp("us"))},
    "structs": {
        "image": PICTURES,
        "tags": [[{"id": 1, "size": 2.0}]] * len(TIMES),
        "t": TIMES,
        "pose": [
            {"position": p, "orientation": q}
            for p, q in zip(structs("xyz", XYZ), structs("xyzw", XYZW), strict=True)
        ],
    },
    "lists of lists": {"t": TIMES, "T": MATRICES.tolist(), "scan": [[0.0] * 999] * len(TIMES)},
    "fixed lists": {"t": TIMES, "T": pa.FixedSizeListArray.from_arrays(MATRICES.ravel(), 16)},
    "rows of other topics": {"t": [-1, *TIMES], "T": [None, *MATRICES.tolist()]},
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    assert is_right(read_and_hear(save(tmp_path / "take.parquet", FORMS[form]))[0])


def test_texts_name_the_frame_and_may_not_change(tmp_path):
    path = save(tmp_path / "take.parquet", FLAT | {"frame_id": ["base"] * 41})
    assert read_recording(path).frame == "base"
    with pytest.raises(PoseDmpError, match="about different things.*cup, tool"):
        read_recording(save(path, FLAT | {"child_frame_id": ["tool"] * 40 + ["cup"]}))


@pytest.mark.parametrize("value", [0.0, [0.0] * 7])
def test_a_small_file_may_not_unpack_to_much(tmp_path, monkeypatch, value):
    monkeypatch.setattr(formats, "ANY_PACKING_BYTES", 0)
    monkeypatch.setattr(formats, "MOST_PACKING", 20)
    path = save(
        tmp_path / "take.parquet", {"pose": [value] * 30_000, "episode_index": [0] * 30_000}
    )
    with pytest.raises(PoseDmpError, match="unpacks to more than the limit"):
        read_recording(path)


def test_files_that_cannot_be_read_say_why(tmp_path, monkeypatch):
    path = save(tmp_path / "take.parquet", FLAT)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(PoseDmpError, match="take.parquet: cannot read"):
        read_recording(path)
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(PoseDmpError, match="'parquet' extra: pip install '?pyarrow"):
        read_recording(path)
    path.write_text("version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 9\n")
    with pytest.raises(PoseDmpError, match="git lfs pull"):
        read_recording(path)


def dataset(folder, version, names, states):
    """Episode 1 holds the states, and the others hold them backwards. No action is reached."""
    features = {key: {"names": names} for key in ("action", "observation.state")}
    (folder / "meta").mkdir(parents=True)
    (folder / "meta/info.json").write_text(json.dumps({"fps": RATE, "features": features}))
    for file, episodes in enumerate([[0], [1], [2]] if version == 2 else [[0], [2, 1]]):
        rows = np.vstack([states[:: 1 if i == 1 else -1] for i in episodes])
        name = f"episode_{file:06d}" if version == 2 else f"file-{file:03d}"
        columns = {
            "action": (0.99 * rows).tolist(),
            "observation.state": rows.tolist(),
            "observation.image": PICTURES * len(episodes),
            "timestamp": np.tile(TIMES, len(episodes)).astype("f4"),
            "frame_index": np.tile(np.arange(41), len(episodes)),
            "episode_index": np.repeat(episodes, 41),
        }
        save(folder / f"data/chunk-000/{name}.parquet", columns)
    return folder


@pytest.mark.parametrize("version", [2, 3])
def test_lerobots_joints_by_episode(tmp_path, version):
    pytest.importorskip("pinocchio")
    (tmp_path / "arm.urdf").write_text(URDF)
    names = {"motors": ["main_lift", "main_pan", "main_gripper"]}
    names = names if version == 2 else ["lift.pos", "pan.pos", "gripper.pos"]
    states = np.c_[np.degrees(LIFT), np.degrees(PAN), 40 - 30 * CLOSED]
    folder = dataset(tmp_path / "set", version, names, states)
    options = {"urdf": tmp_path / "arm.urdf", "tip": "tool", "angles": "deg"}
    options |= {"gripper": "gripper:low-closes", "topic": "observation.state"}
    with pytest.raises(PoseDmpError, match="3 episodes, from 0 to 2") as refused:
        read_recording(folder, **options)
    first = next(iter(advice_in(refused.value).values()))
    assert is_right(read_and_hear(folder, **options | first)[0], TOOL[::-1])
    for path in (folder, sorted(folder.glob("data/*/*"))[1]):
        recording, _ = read_and_hear(path, episode=1, **options)
        assert is_right(recording, TOOL)
        assert recording.gripper == pytest.approx(CLOSED)
    with pytest.raises(PoseDmpError, match="no episode 3; it has 3 episodes"):
        read_recording(folder, episode=3, **options)


def test_lerobots_poses(tmp_path):
    names = ["x", "y", "z", "qw", "qx", "qy", "qz", "gripper"]
    folder = dataset(tmp_path, 3, names, np.c_[POSES[:, [0, 1, 2, 6, 3, 4, 5]], WIDTHS])
    recording, _ = read_and_hear(folder, episode=1, topic="observation.state", gripper="gripper")
    assert is_right(recording)
    assert recording.gripper == pytest.approx(WIDTHS)


def test_episodes_stay_apart_in_an_export_to_csv(tmp_path):
    header, path = "x,y,z,qx,qy,qz,qw,task,episode_index", tmp_path / "export.csv"
    path.write_text(table(header, POSES[::-1], "pick", "0") + table("", POSES, "pick", "1"))
    with pytest.raises(PoseDmpError, match="2 episodes.*--episode 0"):
        read_recording(path, rate=RATE)
    assert is_right(read_recording(path, rate=RATE, episode=1))
    assert is_right(read_recording(path, rate=RATE, episode=1, columns="task=_"))


@pytest.mark.parametrize("suffix", [".parquet", ".json"])
def test_lists_of_unequal_length_are_named(tmp_path, suffix):
    columns = {"t": TIMES.tolist(), "pose": [[0.0] * 6, *POSES[1:].tolist()]}
    save(tmp_path / "take.parquet", columns)
    (tmp_path / "take.json").write_text(json.dumps(columns))
    with pytest.raises(PoseDmpError, match=r"pose \(not as many numbers in each row\)"):
        read_recording(tmp_path / f"take{suffix}")
