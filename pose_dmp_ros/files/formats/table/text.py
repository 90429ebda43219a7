"""Text as people, Windows and spreadsheets save it: encodings, delimiters and numbers."""

import codecs
import csv
import math
import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timezone
from pathlib import Path

from ....errors import PoseDmpError

DELIMITERS = ("\t", ";", ",", "|", None)  # None is any run of spaces
COMMENT_MARKS = ("#", "%", "//")

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MISSING = {"", "-", "na", "n/a", "#n/a", "null", "none"}
_TYPOGRAPHY = str.maketrans("\u2212\u2013", "--", " \u200b\ufeff'\u2019\x1a")
_CLOCK = re.compile(
    r"(\d{4}[-/]\d\d[-/]\d\d[T /])?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(Z|[-+][\d:]+)?"
)


def encoding_of(path: Path) -> str:
    with path.open("rb") as stream:
        head = stream.read(1 << 16)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b")):
        raise PoseDmpError(
            f"{path.name}: a workbook or an archive; save or unpack it as CSV or .xlsx"
        )
    if b"\0" in head.rstrip(b"\0"):
        for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
            if zeros.count(0) > 0.9 * len(zeros):
                return encoding
        raise PoseDmpError(
            f"{path.name}: neither a text table nor a bag or an array file by its suffix"
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # A wrong guess changes no digit.
    return "utf-8"


def split(line: str, delimiter: str | None) -> list[str]:
    if '"' not in line:
        return line.split(delimiter)
    if delimiter is None:
        line = " ".join(line.split())
    try:
        return next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error:
        return [line]


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(COMMENT_MARKS) and not line.startswith("#N/A")


def filled(cells: list[str]) -> list[str]:
    """The cells without the empty ones that spreadsheets add at the end."""
    count = len(cells)
    while count and not cells[count - 1].strip():
        count -= 1
    return cells[:count]


def number(cell: str, decimal: str) -> float | None:
    """NaN for a missing value, seconds for a time of day, and None for what is not a number."""
    if clock := _CLOCK.fullmatch(cell.strip()):
        return _seconds(*clock.groups()[:4])
    text = unicodedata.normalize("NFKC", cell).strip().translate(_TYPOGRAPHY)
    if text.lower() in _MISSING:
        return math.nan
    grouping = "," if decimal == "." else "."
    if grouping in text:
        # The other mark can only group thousands. Alone, as in 1,234, it could mean either.
        group, point = re.escape(grouping), re.escape(decimal)
        grouped = re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}({group}\d{{3}})+({point}\d+)?", text)
        if not grouped or (text.count(grouping) == 1 and decimal not in text):
            return None
    with suppress(ValueError):
        return float(text.replace(grouping, "").replace(decimal, "."))
    return None


def decimal_mark(cells: list[str]) -> str:
    """The mark that explains more of these cells."""
    unread = {mark: sum(number(cell, mark) is None for cell in cells) for mark in ".,"}
    return min(unread, key=unread.__getitem__)


def count_numbers(cells: list[str]) -> int:
    return sum(
        any(number(cell, mark) is not None for mark in ".,") for cell in cells if cell.strip()
    )


def _seconds(date: str | None, hours: str, minutes: str, seconds: str) -> float | None:
    midnight = 0.0
    if date:
        try:
            day = datetime.fromisoformat(date[:10].replace("/", "-"))
        except ValueError:
            return None
        midnight = day.replace(tzinfo=timezone.utc).timestamp()
    return midnight + 3600 * int(hours) + 60 * int(minutes) + float(seconds.replace(",", "."))
