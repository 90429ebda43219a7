"""Excel."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from recording_forms import POSES, TIMES, WXYZ, XYZ, advice_in, is_right, read_and_hear

from pose_dmp_ros import PoseDmpError, read_recording
from pose_dmp_ros.files import formats

openpyxl = pytest.importorskip("openpyxl")

HEADER = ["t", "x", "y", "z", "qx", "qy", "qz", "qw"]
ROWS = np.c_[TIMES, POSES].tolist()
NOON = datetime(2026, 3, 1, 12)


def save(folder, **sheets):
    book = openpyxl.Workbook()
    book.active.append(["Notes", 1])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "take.xlsx")
    return folder / "take.xlsx"


FORMS = {
    "plain": [HEADER, *ROWS],
    "no header": ROWS,
    "a title and a margin": [["Scoop,\ntake 2"], [], *([None, *row] for row in [HEADER, *ROWS])],
    "merged headings": [
        [None, "Velocity", None, None, "Position", None, None, "Orientation"],
        ["t", *"xyzxyzxyzw"],
        *([t, 9, 9, 9, *pose] for t, *pose in ROWS),
    ],
    "dates": [HEADER, *([NOON + timedelta(seconds=t), *rest] for t, *rest in ROWS)],
    "numbers as text": [HEADER, *([str(x).replace(".", ",") for x in row] for row in ROWS)],
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    assert is_right(read_and_hear(save(tmp_path, data=FORMS[form]))[0])


def test_each_sheet_is_offered_with_what_it_needs(tmp_path):
    other = [["t", "x", "y", "z", "q0", "q1", "q2", "q3"], *np.c_[TIMES, XYZ, WXYZ].tolist()]
    path = save(tmp_path, back=[HEADER, *np.c_[TIMES, POSES[::-1]].tolist()], out=other)
    with pytest.raises(PoseDmpError, match="2 sheets hold numbers") as refused:
        read_recording(path)
    advice = advice_in(refused.value)
    assert is_right(read_and_hear(path, **advice["sheet 'back'"])[0], POSES[::-1])
    assert is_right(read_and_hear(path, **advice["sheet 'out', w first"])[0])


def test_a_bad_cell_is_named_by_its_row_in_the_sheet(tmp_path):
    rows = [[], HEADER, *ROWS[:9], [*ROWS[9][:2], "#DIV/0!", *ROWS[9][3:]], *ROWS[10:]]
    with pytest.raises(PoseDmpError, match="row 12: y is '#DIV/0!'"):
        read_recording(save(tmp_path, data=rows))


def test_formulas_are_not_run(tmp_path):
    with pytest.raises(PoseDmpError, match="no rows of numbers in Sheet, data; formulas"):
        read_recording(save(tmp_path, data=[HEADER, *[["=1+1"] * 8] * 9]))


@pytest.mark.parametrize("rows", [[{"XFD": 1}] * 50, [["a" * 30_000]] * 200])
def test_a_small_file_may_not_unpack_to_much(tmp_path, monkeypatch, rows):
    monkeypatch.setattr(formats, "ANY_PACKING_BYTES", 0)
    with pytest.raises(PoseDmpError, match="unpacks to more than the limit"):
        read_recording(save(tmp_path, data=rows))


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "take.xlsx").write_bytes(b"PK\3\4")
    with pytest.raises(PoseDmpError, match="take.xlsx: cannot read the workbook"):
        read_recording(tmp_path / "take.xlsx")
