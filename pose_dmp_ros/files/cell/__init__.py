"""The cell file."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from ...errors import PoseDmpError
from ...geometry.pose import checked_numbers
from ...tasks.plain import as_written, check_keys, located, number, whole_number
from ...world.bodies import Body
from ...world.cell import CLEARANCE, Cell, Touch, Wanted
from ..yaml_lines import parse_yaml, read_text
from .bodies import MAX_BODIES, chosen, read_bodies
from .robot import read_robot

_KEYS = ("arm", "gripper", "tool", "bodies", "clearance", "success")


def read_cell(path: str | Path, stand_in: Mapping[str, Any] | None = None) -> Cell:
    """`stand_in` is the `arm` for a file that names no URDF."""
    try:
        data = parse_yaml(read_text(path))
        return cell_from(data, Path(path).expanduser().absolute().parent, stand_in)
    except PoseDmpError as error:
        raise PoseDmpError(f"{path}: {error}") from error


def cell_from(data: Any, folder: Path, stand_in: Mapping[str, Any] | None = None) -> Cell:
    with located(data):
        check_keys("a cell", data, _KEYS)
    tool = read_bodies(data, "tool", folder, taken=())
    bodies = read_bodies(data, "bodies", folder, taken=tool)
    with located(data, "clearance"):
        clearance = number("clearance", data.get("clearance", CLEARANCE), 0, 1)
    with located(data, "success"):
        rules = data.get("success") or {}
        touches = _touches(rules, bodies)
        success = _success(rules, bodies, touches)
    robot = read_robot(data, folder, stand_in)
    return Cell(robot, tuple(tool.values()), bodies, clearance, success, touches)


def _touches(data: Any, bodies: Mapping[str, Body]) -> dict[str, Touch]:
    touches = {}
    for name, rule in data.items() if isinstance(data, dict) else ():
        if (
            name in bodies
            and not bodies[name].loose
            and isinstance(rule, dict)
            and "pressed" in rule
        ):
            keys = ["pressed", "at_most", "along", *["depth"] * bool(bodies[name].vessel)]
            with located(data, name):
                check_keys(f"the success of {name!r}", rule, keys)
                touches[name] = Touch(**{key: number(key, rule[key], 1e-4, 1000) for key in rule})
    return touches


def _success(data: Any, bodies: Mapping[str, Body], touches: Collection[str]) -> dict[str, Wanted]:
    loose = {body.heap or name: bool(body.heap) for name, body in bodies.items() if body.loose}
    if data and not loose and not touches:
        raise PoseDmpError("success says where loose bodies end, and no body has a mass")
    check_keys("success", data, [*loose, *touches])
    vessels = [name for name, body in bodies.items() if body.vessel]
    rules = {}
    for name, rule in data.items():
        if name in touches:
            continue
        with located(data, name):
            rules[name] = _wanted(f"the success of {name!r}", rule, loose[name], vessels)
    return rules


def _wanted(what: str, rule: Any, heap: bool, vessels: list[str]) -> Wanted:
    check_keys(what, rule, ("in", "at_least", "spilled") if heap else ("in", "at", "within"))
    if ("in" in rule) == ("at" in rule):
        others = ", `at: [X, Y, Z]` or `at: start`"
        raise PoseDmpError(f"{what} needs `in: VESSEL`{'' if heap else others}")
    if "at" in rule:
        within = number("within", rule.get("within", Wanted.within), 1e-5, 10)
        position = None if rule["at"] == "start" else checked_numbers("at", rule["at"], 3)
        return Wanted(position=position, within=within)
    return Wanted(
        chosen("vessel", as_written(rule, "in"), vessels),
        at_least=whole_number("at_least", rule.get("at_least", 1), 0, MAX_BODIES),
        spilled=whole_number("spilled", rule.get("spilled", 0), 0, MAX_BODIES),
    )
