"""OptiTrack Motive's export: a line of settings, and a header over several rows."""

from dataclasses import replace

from ....errors import PoseDmpError
from ..meaning.names import UNITS, Column, column_from_name
from .text import filled, split


def motive_header(
    source: str, head: list[str], delimiter: str | None
) -> tuple[int, list[Column], str] | None:
    """The line after the header, its columns, and a note for the user."""
    rows = [[cell.strip() for cell in filled(split(line, delimiter))] for line in head[:20]]
    rows = [[cell.lower() for cell in row[:2]] + row[2:] for row in rows]
    written = [i for i, row in enumerate(rows) if row]
    kinds = [i for i in written if "Position" in rows[i] and not any(rows[i][:2])]
    if not kinds or kinds[0] == written[-1]:
        return None
    place = written.index(kinds[0])
    last = written[place + 1]
    above = [rows[i] for i in written[:place]]
    types = next(
        (i for i, row in enumerate(above) if {"Rigid Body", "Marker", "Bone"} & {*row}), -1
    )
    if rows[last][0] != "frame" or not 0 <= types < len(above) - 1:
        return None
    settings = {
        key.lower(): value
        for row in above[:types]
        for key, value in zip(row[::2], row[1::2], strict=False)
    }
    if settings.get("rotation type", "quaternion").lower() != "quaternion":
        raise PoseDmpError(
            f"{source}: Motive wrote Euler angles ({settings['rotation type']}); "
            "export the take again with the rotation type Quaternion"
        )
    unit = UNITS.get(settings.get("length units", "").lower(), "")
    columns = [Column(0, "Frame"), column_from_name(1, "time_s")]
    for i in range(2, max(len(rows[last]), len(rows[kinds[0]]))):
        parts = [
            row[i] if i < len(row) else "" for row in (above[types + 1], rows[kinds[0]], rows[last])
        ]
        column = column_from_name(i, "/".join(filter(None, parts)))
        columns.append(replace(column, unit=unit) if parts[1] == "Position" else column)
    return last + 1, columns, "read as Motive's export, in its axes, where y is usually up"
