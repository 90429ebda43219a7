"""The cell file for the sequencer of a demo, so that it knows what `simulate` would know."""

import json
from pathlib import Path

from ..files.shapes.meshes import find_file
from ..files.yaml_lines import parse_yaml, read_text
from ..world.cell import Cell
from .scene import PANDA


def write_planner_cell(file: Path, cell: Cell, names_the_arm: bool, copy: Path) -> None:
    """A copy in another folder, with the bodies where `cell` has them after its moves."""
    data, folder = parse_yaml(read_text(file)), file.absolute().parent
    if names_the_arm and "urdf" not in (arm := data.get("arm") or {}):
        data["arm"] = PANDA | arm
    bodies = data.get("bodies") or {}
    for name, entry in bodies.items():
        if body := cell.bodies.get(str(name)):
            entry["pose"] = body.pose.tolist()
    for entry in (data.get("arm") or {}, *bodies.values(), *(data.get("tool") or {}).values()):
        entry |= {key: str(find_file(entry[key], folder)) for key in {"urdf", "mesh"} & set(entry)}
    data.pop("success", None)
    copy.write_text(json.dumps(data, ensure_ascii=False), encoding="utf-8")
