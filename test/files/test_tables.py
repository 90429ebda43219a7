"""Every form of table gives the poses that were written into it."""

import logging

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from synthetic import HOME, gap, move, move_poses

from pose_dmp_ros import Library, PoseDmpError, PoseDmpWarning, learn, read_recording
from pose_dmp_ros.files import formats, progress
from pose_dmp_ros.files.formats import table
from pose_dmp_ros.files.library.raw_recording import save_raw_recording

# A reader may only assume or repair what a test expects it to.
pytestmark = pytest.mark.filterwarnings("error::pose_dmp_ros.PoseDmpWarning")

TIMES = np.linspace(0, 2, 41)
POSES = move_poses(HOME, [0.3, -0.2, 0.1], [0.3, 0.5, -0.8], TIMES / 2)
ROWS = np.column_stack([TIMES, POSES])
HEADER = "t,x,y,z,qx,qy,qz,qw"
RPY = Rotation.from_quat(POSES[:, 3:]).as_euler("xyz")
EPOCH = 1_700_000_000
NANOSECONDS = [EPOCH * 10**9 + 50_000_000 * i for i in range(len(TIMES))]


def text(header=HEADER, rows=ROWS, separator=","):
    lines = [separator.join(map(str, row)) for row in np.asarray(rows, dtype=object).tolist()]
    return "\n".join([header, *lines] if header else lines) + "\n"


def with_line(row, line):
    lines = text().splitlines()
    lines[row - 1] = line
    return "\n".join(lines)


def pose_names(prefix, mark):
    names = [f"position{mark}{a}" for a in "xyz"] + [f"orientation{mark}{a}" for a in "xyzw"]
    return ",".join(prefix + name for name in names)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "take.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(path, **options)

    return read


def assert_right(recording):
    assert recording.times == pytest.approx(TIMES, abs=1e-6)
    assert (gap(recording.poses, POSES) < 1e-12).all()


GERMAN = text().replace(",", ";").replace(".", ",")
SAVED_AS = {
    "BOM": text().encode("utf-8-sig"),
    "UTF-16": text().replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": text().encode("utf-16-be"),
    "Windows line ends": text().replace("\n", "\r\n"),
    "old Mac line ends": text().replace("\n", "\r"),
    "semicolons and decimal commas": GERMAN,
    "code page and title": ("L\xf6ffel 3, 21.12.2026;;;;;;;\n" + GERMAN).encode("cp1252"),
    "separator hint": "sep=;\n" + GERMAN,
    "quoted decimal commas": "".join(f'"{line}"\n'.replace(";", '","') for line in GERMAN.split()),
    "capitals and spaces": text(HEADER.upper()).replace(",", " , "),
    "blank rows": text().replace("\n", "\n\n,,,,,,,\n"),
    "trailing separators": text().replace("\n", ",,\n"),
    "title": "Scoop, take 2\n\n" + text(),
    "comments": "# by hand\n" + text().replace("\n1.0,", "\n# halfway, 1, 2, 3\n1.0,"),
    "TUM": "# ground truth\n" + text("# timestamp tx ty tz qx qy qz qw", separator=" "),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_however_it_was_saved_the_primitive_is_the_same(read, form):
    recording = read(SAVED_AS[form])
    assert_right(recording)
    assert np.array_equal(learn(recording).weights, learn(read(text())).weights)


MILLIMETRES = ROWS * [1, 1000, 1000, 1000, 1, 1, 1, 1]
W_FIRST = ROWS[:, [0, 1, 2, 3, 7, 4, 5, 6]]
LAYOUTS = {
    "any order": (text("qz,y,t,qw,x,qx,z,qy", ROWS[:, [6, 2, 0, 7, 1, 4, 3, 5]]), {}),
    "w first": (text("time,px,py,pz,qw,qx,qy,qz", W_FIRST), {}),
    "numbered": (text("t,x,y,z,q0,q1,q2,q3", W_FIRST), {"quaternion": "wxyz"}),
    "extra columns": (text(f"n,{HEADER},vx,note", [[7, *row, 0.5, "ok"] for row in ROWS]), {}),
    "no time": (text(HEADER[2:], POSES), {"rate": 20}),
    "wrong times": (text(rows=np.column_stack([-TIMES, POSES])), {"rate": 20}),
    "unit by option": (text(rows=MILLIMETRES), {"unit": "mm"}),
    "unit by name": (text("t,x [mm],y_mm,Z (mm),qx,qy,qz,qw", MILLIMETRES), {}),
    "unit row": (text(f"{HEADER}\ns,mm,mm,mm,,,,", MILLIMETRES), {}),
    "milliseconds": (text("t_ms" + HEADER[1:], np.column_stack([1000 * TIMES, POSES])), {}),
    "dates": (text(rows=[[f"2026-03-01T10:00:{r[0]:06.3f}Z", *r[1:]] for r in ROWS]), {}),
    "split stamps": (
        text(
            "header.stamp.sec,header.stamp.nanosec," + pose_names("pose.", "."),
            [[*divmod(ns, 10**9), *pose] for ns, pose in zip(NANOSECONDS, POSES, strict=True)],
        ),
        {},
    ),
    "degrees": (
        text("t,x,y,z,roll_deg,pitch_deg,yaw_deg", np.hstack([ROWS[:, :4], np.degrees(RPY)])),
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_columns(read, layout):
    content, options = LAYOUTS[layout]
    assert_right(read(content, **options))


@pytest.mark.parametrize(
    ("content", "options", "assumption"),
    [
        (text(""), {}, "no header; assumed the columns t x y z qx qy qz qw"),
        (text("", separator=" "), {}, "assumed the columns t x y z qx qy qz qw"),
        (text("", W_FIRST), {"quaternion": "wxyz"}, "assumed the columns t x y z qw qx qy qz"),
        (text("", POSES), {"rate": 20}, "assumed the columns x y z qx qy qz qw"),
        (text("t,x,y,z,roll,pitch,yaw", np.hstack([ROWS[:, :4], RPY])), {}, "are radians"),
        (text(rows=np.column_stack([1e3 * (EPOCH + TIMES), POSES])), {}, "ms since 1970"),
        (text() + "end of file\n", {}, r"skipped 1 row of text \(the first is row 43"),
    ],
    ids=["commas", "TUM", "w first", "no time", "rpy", "epoch ms", "footer"],
)
def test_assumptions_are_said(read, content, options, assumption):
    with pytest.warns(PoseDmpWarning, match=assumption):
        assert_right(read(content, **options))


def test_rostopic_echo(read):
    header = "%time,field.header.seq,field.header.stamp,field.header.frame_id,"
    rows = [
        [ns + 10**6 * (i % 3), i, ns, "/base", *pose]
        for i, (ns, pose) in enumerate(zip(NANOSECONDS, POSES, strict=True))
    ]
    recording = read(text(header + pose_names("field.pose.", "."), rows))
    assert_right(recording)
    assert (recording.frame, recording.source) == ("base", "take.csv")


def test_plotjuggler_with_two_topics(read):
    header = f"__time,{pose_names('/arm/pose/', '/')},{pose_names('/cup/pose/', '/')}"
    rows = []
    for time, pose in zip(EPOCH + TIMES, POSES, strict=True):
        rows += [[time, *pose, *[""] * 7], [time + 0.01, *[""] * 7, *HOME]]
    assert_right(read(text(header, rows), topic="/arm"))
    with pytest.raises(PoseDmpError, match="--topic from: /arm/pose, /cup/pose"):
        read(text(header, rows))


def test_missing_values_drop_their_rows(read):
    with pytest.warns(PoseDmpWarning, match=r"take.csv: dropped 1 of 41 rows.*row 12\)"):
        recording = read(with_line(12, "0.5,nan,,#N/A,1,0,0,0"))
    assert recording.times == pytest.approx(np.delete(TIMES, 10))


def test_a_last_row_cut_short_is_dropped(read):
    with pytest.warns(PoseDmpWarning, match="dropped 1 of 42 rows"):
        assert_right(read(text() + "2.05,0.7,-0."))


REFUSALS = {
    "time backwards": (with_line(12, "0.1,0.4,0,0.4,1,0,0,0"), ", row 12: time runs backwards"),
    "far from unit": (with_line(7, "0.25,0.4,0,0.4,2,0,0,0"), ", row 7: the quaternion is far"),
    "two samples": (text(rows=ROWS[:2]), ": 2 samples; at least 3"),
    "no motion": (text(rows=[[t, *HOME] for t in TIMES]), ": no motion from row 2 to row 42"),
    "no number": (with_line(5, "0.15,0.4,oops,0.4,1,0,0,0"), ", row 5: y is 'oops'"),
    "too many cells": (with_line(5, "0,15,0,4,0,0,4,1,0,0,0"), ", row 5: 11 cells"),
    "millimetres": (text(rows=MILLIMETRES), ": positions reach 700.*--unit"),
    "degrees": (text("t,x,y,z,roll,pitch,yaw", np.hstack([ROWS[:, :4], 57 * RPY])), ".*roll_deg"),
    "numbered": (text("t,x,y,z,q0,q1,q2,q3"), ": q0 could be w or x.*--quaternion"),
    "no time": (text(HEADER[2:], POSES), ": no time column.*--rate"),
    "seven columns": (text("", POSES), ": 7 columns and no header.*--rate"),
    "milliseconds": (text(rows=np.column_stack([1000 * TIMES, POSES])), ".*t_ms.*--rate"),
    "equal times": (text(rows=np.column_stack([0 * TIMES, POSES])), ": the times span 0.*--rate"),
    "too long": (text("t_s" + HEADER[1:], np.column_stack([1e4 * TIMES, POSES])), ".* to 7200 s"),
    "no orientation": (text("t,x,y,z", ROWS[:, :4]), ": no names tell an orientation"),
    "no position": (text("t,e,f,g", ROWS[:, :4]), ": the header must name"),
    "twins": (text(HEADER + ",X", np.hstack([ROWS, ROWS[:, :1]])), ".*could both be x"),
    "empty": ("", ": no rows of numbers"),
    "workbook": (b"PK\x03\x04\0\0", ": a workbook"),
    "binary": (bytes(range(256)), ": neither a text table nor a bag"),
    "endless line": ("1," * 60_000, ", row 1: longer than the limit"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_refusals_name_the_file_and_the_cause(read, fault):
    content, message = REFUSALS[fault]
    with pytest.raises(PoseDmpError, match="take.csv" + message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "cm"}, "are in m, but --unit is cm"),
        ({"unit": "inch"}, "use m, cm, mm"),
        ({"frame": "world"}, "in frame 'base', not 'world'"),
        ({"rate": 0}, "--rate is 0"),
        ({"quaternion": "zyxw"}, "use xyzw or wxyz"),
    ],
)
def test_options_that_do_not_fit(read, options, message):
    with pytest.raises(PoseDmpError, match=message):
        read("# frame: base\n" + text("t,x_m,y_m,z_m,qx,qy,qz,qw"), **options)


def test_too_many_rows_are_refused_before_parsing(read):
    with pytest.raises(PoseDmpError, match="more than the limit of 4,000,000 samples"):
        read(b"?\n" * (formats.MAX_SAMPLES + 1000))


def test_too_large_a_file_is_refused_before_reading(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(table.MAX_FILE_BYTES + 1)  # sparse
    with pytest.raises(PoseDmpError, match="larger than the limit"):
        read_recording(tmp_path / "huge.csv")


def test_long_reading_shows_progress(read, monkeypatch, caplog):
    monkeypatch.setattr(progress, "INTERVAL", 0.001)
    caplog.set_level(logging.INFO, progress.logger.name)
    read(text(rows=[[i / 1000, i / 1e5, *HOME[1:]] for i in range(25_000)]))
    said = [line.removeprefix("reading take.csv: ") for line in caplog.messages]
    percentages = [int(text[:-1]) for text in said if text.endswith("%")]
    assert percentages == pytest.approx([40, 80], abs=3)


@pytest.mark.parametrize(("delimiter", "quote"), [(",", ""), (";", '"'), ("\t", "")])
def test_a_live_recording_keeps_its_objects_and_gripper_through_a_spreadsheet(
    tmp_path, delimiter, quote
):
    shown, cup = move(offset=(0.1, 0, 0), rate=10), [0.5, 0, 0.1, 0, 0, 0, 1]
    rows, widths = np.column_stack([shown.times, shown.poses]), {"gripper": 0 * shown.times + 0.08}
    file = save_raw_recording(Library(tmp_path), rows, "", widths, {"a cup": np.array(cup, float)})
    lines = [[*line.split(","), ""] for line in file.read_text().splitlines()]
    file.write_text("\n".join(delimiter.join(f"{quote}{c}{quote}" for c in x) for x in lines))
    with pytest.warns(PoseDmpWarning, match="took gripper as a width"):
        again = read_recording(file)
    assert again.objects["a cup"].tolist() == cup and (again.gripper == 0.08).all()
