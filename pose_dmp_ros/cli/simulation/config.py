"""The parameters of a user's nodes that a rehearsal takes over."""

from typing import Any

from ...errors import PoseDmpError
from ...files.config import read_parameters
from ...nodes.common.parameters.declaring import values_of
from ...nodes.merger import parameters as merger
from ...nodes.sequencer import parameters as sequencer

_TABLES = {"merger": merger.PARAMETERS, "sequencer": sequencer.PARAMETERS}
# How their names begin. The others tie the nodes to the hardware.
_REHEARSED = (
    *("limits.", "tracking.", "trim.", "lead_time", "angular_lead_time", "braking_time"),
    *("default_", "retimed_", "switch_", "path_tolerance", "start.", "object_radius"),
    *("arm.near_stops.", "contact.approach_speed", "contact.margin", "contact.reach"),
)


def rehearsed_parameters(path: str | None) -> dict[str, dict[str, Any]]:
    """By the node's name, and checked as that node would."""
    found: dict[str, dict[str, Any]] = {node: {} for node in _TABLES}
    if path is None:
        return found
    valid = [each.name for table in _TABLES.values() for each in table]
    try:
        for node, table in _TABLES.items():
            given = {
                n: v for n, v in read_parameters(path, node).items() if n.startswith(_REHEARSED)
            }
            for name in set(given) - set(valid):
                alike = [each for each in valid if each[:4] == name[:4]]
                raise PoseDmpError(f"there is no parameter {name}; choose from {', '.join(alike)}")
            found[node] = {n: value for n, value in values_of(table, given).items() if n in given}
        if not any(found.values()):
            raise PoseDmpError("it sets no limit, tolerance, lead, trim or planning default")
        merger.run_settings(values_of(merger.PARAMETERS, found["merger"]), 1.0)
    except PoseDmpError as error:
        raise PoseDmpError(f"{path}: {error}") from error
    return found
