"""JSON and YAML."""

import json

import numpy as np
import pytest
import yaml
from recording_forms import (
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
    is_right,
    read_and_hear,
)

from pose_dmp_ros import PoseDmpError, read_recording
from pose_dmp_ros.files import formats

NAMES = ["t", "x", "y", "z", "qx", "qy", "qz", "qw"]
TABLE = np.c_[TIMES, POSES].tolist()
ROWS = [dict(zip(NAMES, row, strict=True)) for row in TABLE]
ORDER = {"quaternion": "xyzw"}
DUMPER = getattr(yaml, "CDumper", yaml.Dumper)


def save(path, *documents):
    if path.suffix == ".yaml":
        path.write_text(yaml.dump_all(documents, Dumper=DUMPER, sort_keys=False))
    else:
        path.write_text("\n".join(map(json.dumps, documents)))
    return path


@pytest.fixture(params=[".json", ".yaml"])
def path(request, tmp_path):
    return tmp_path / f"take{request.param}"


def stamp(time):
    return dict(zip(("sec", "nanosec"), divmod(round(time * 1e9), 10**9), strict=True))


def stamped(row, frame="base"):
    position, orientation = {a: row[a] for a in "xyz"}, {a: row[f"q{a}"] for a in "xyzw"}
    header = {"stamp": stamp(row["t"]), "frame_id": frame}
    return {"header": header, "pose": {"position": position, "orientation": orientation}}


PARTS = {"position": XYZ.tolist(), "orientation": XYZW.tolist()}
FORMS = {
    "rows": ([ROWS], {}),
    "a row in each document": (ROWS, {}),
    "a table": ([TABLE], ORDER),
    "lists": ([{"time": TIMES.tolist(), **PARTS}], ORDER),
    "lists by axis": ([{"t": TIMES.tolist(), "p": XYZ.T.tolist(), "q": XYZW.T.tolist()}], ORDER),
    "a rate": ([{"metadata": {"rate_hz": RATE}, "demo": PARTS}], ORDER),
    "matrices": ([{"dt": 1 / RATE, "steps": [{"T": m} for m in MATRICES.tolist()]}], {}),
    "pandas by columns": ([{x: {i: row[x] for i, row in enumerate(ROWS)} for x in NAMES}], {}),
    "pandas split": ([{"columns": NAMES, "index": list(range(41)), "data": TABLE}], {}),
    "under their times": ([{f"{x['t']:.2f}": stamped(x)["pose"] for x in ROWS}], {}),
    "dates": ([[row | {"t": f"2026-03-01T10:00:{row['t']:06.3f}"} for row in ROWS]], {}),
    "takes": ([{"takes": [ROWS[:30], ROWS]}], {"topic": "takes/1"}),
    "episodes": (
        [[row | {"episode_index": i} for i in (4, 5) for row in ROWS[: 36 + i]]],
        {"episode": 5},
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(path, form):
    documents, options = FORMS[form]
    assert is_right(read_and_hear(save(path, *documents), **options)[0])


def test_echoed_messages_and_their_frames(path):
    recording, _ = read_and_hear(save(path, *map(stamped, ROWS)))
    assert is_right(recording)
    assert recording.frame == "base"
    with pytest.raises(PoseDmpError, match="several frames: base, map"):
        read_recording(save(path, *map(stamped, ROWS[:-1]), stamped(ROWS[-1], "map")))


def test_a_log_of_mixed_events(path):
    grips = [{"t": t, "width": width} for t, width in ((-1, 0.08), (0.72, 0.03), (1.52, 0.08))]
    events = sorted(ROWS + grips + [{"t": 1.01, "say": "hello"}], key=lambda row: row["t"])
    recording, said = read_and_hear(save(path, *events), gripper="width")
    assert (is_right(recording), said) == (True, "")
    assert recording.gripper == pytest.approx(WIDTHS)


def test_joints_by_their_names(path, tmp_path):
    pytest.importorskip("pinocchio")
    (tmp_path / "arm.urdf").write_text(URDF)
    rows, names = list(zip(TIMES.tolist(), np.c_[LIFT, PAN].tolist(), strict=True)), ["lift", "pan"]
    for document in (
        {
            "joint_names": names,
            "points": [{"positions": q, "time_from_start": stamp(t)} for t, q in rows],
        },
        {"joint_names": names, "log": [{"t": t, "q": q, "effort": q[::-1]} for t, q in rows]},
        [
            {"t": t, "name": names[::s], "position": q[::s]}
            for (t, q), s in zip(rows, [1, -1] * 21, strict=False)
        ],
        [
            {
                "t": t,
                "joints": [{"name": "pan", "position": q[1]}, {"name": "lift", "position": q[0]}],
            }
            for t, q in rows
        ],
    ):
        found = read_and_hear(save(path, document), urdf=tmp_path / "arm.urdf", tip="tool")[0]
        assert is_right(found, TOOL)


@pytest.mark.parametrize("time", [lambda t: t, lambda t: [t, 0], stamp])
def test_far_waypoints_are_joined_in_the_joints(path, tmp_path, time):
    pytest.importorskip("pinocchio")
    (tmp_path / "arm.urdf").write_text(URDF)
    points = [{"positions": [t / 2, 0], "time_from_start": time(t)} for t in (0, 2)]
    save(path, {"joints": ["pan", "lift"], "points": points})
    found = read_and_hear(path, urdf=tmp_path / "arm.urdf", tip="tool")[0]
    circle = 0.5 * np.c_[np.cos(found.times / 2), np.sin(found.times / 2), 0 * found.times]
    assert (found.duration, len(found.times)) == (2, 101)
    assert found.positions == pytest.approx(circle)


def test_six_joints_are_not_offered_as_a_pose(path):
    points = [{"positions": row[1:7], "time_from_start": row[0]} for row in TABLE]
    with pytest.raises(PoseDmpError, match="joint_6. For joint angles, give --urdf and --tip$"):
        read_recording(save(path, {"plan": points}))


def test_a_damaged_file_is_named_with_the_line(path):
    path.write_text('{"t": [1, 2,\n3}')
    with pytest.raises(PoseDmpError, match="take.*cannot read.*line 2"):
        read_recording(path)


def test_deep_nesting_is_refused(path):
    path.write_text("[" * 200_000)
    with pytest.raises(PoseDmpError, match="cannot read.*(deep|depth)"):
        read_recording(path)


def test_no_tag_is_acted_on(tmp_path):
    path = tmp_path / "take.yaml"
    assert is_right(read_and_hear(save(path, list(map(tuple, TABLE))), **ORDER)[0])
    path.write_text(f"t: !!python/object/apply:os.mkdir [{tmp_path / 'sprung'}]")
    with pytest.raises(PoseDmpError, match="line 1 holds pickled Python objects"):
        read_recording(path)
    assert not (tmp_path / "sprung").exists()


def test_aliases_count_as_what_they_repeat(tmp_path):
    lines = [f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]" for i in range(12)]
    (tmp_path / "take.yaml").write_text("\n".join(["a0: &a0 [1, 2]", *lines]))
    with pytest.raises(PoseDmpError, match="unpacks to more than the limit"):
        read_recording(tmp_path / "take.yaml")


def test_rows_that_share_no_field_may_not_fill_the_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "ANY_PACKING_BYTES", 0)
    with pytest.raises(PoseDmpError, match="unpacks to more than the limit"):
        read_recording(save(tmp_path / "take.json", [{f"k{i}": 1} for i in range(1000)]))
