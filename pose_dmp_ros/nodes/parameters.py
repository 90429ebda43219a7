"""Declare a node's parameters from its table. All are read once, at the start."""

from difflib import get_close_matches
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor
from rclpy.node import Node

from ..motion.errors import PoseDmpError, require_within
from .parameter_tables import TABLES, Parameter

_OF_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_GUARDS = ("limits.", "tracking.", "start.")


def declare_parameters(node: Node, table: str) -> dict[str, Any]:
    """The checked values. The node must have declared its overrides automatically."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(_OF_ROS)
    }
    for name in given:
        node.undeclare_parameter(name)
    values = {}
    for parameter in TABLES[table]:
        value = _checked(parameter, given.pop(parameter.name, parameter.default))
        node.declare_parameter(parameter.name, value, _descriptor(parameter), ignore_override=True)
        values[parameter.name] = value
    _report_strays(node, list(given))
    return values


def _checked(parameter: Parameter, value: Any) -> Any:
    name, default = parameter.name, parameter.default
    if isinstance(default, tuple):
        if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(default):
            raise PoseDmpError(f"{name} is {value!r}; it must be a list of {len(default)} numbers")
        return tuple(_checked(Parameter(name, 0.0, "", parameter.range), item) for item in value)
    if type(default) is float and type(value) is int:
        value = float(value)
    if type(value) is not type(default):
        kind = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}
        raise PoseDmpError(f"{name} is {value!r}; it must be {kind[type(default)]}")
    if parameter.range:
        require_within(name, value, *parameter.range)
    if parameter.choices and value not in parameter.choices:
        raise PoseDmpError(f"{name} is {value!r}; it must be one of {', '.join(parameter.choices)}")
    return value


def _descriptor(parameter: Parameter) -> ParameterDescriptor:
    descriptor = ParameterDescriptor(
        description=parameter.description,
        additional_constraints=", ".join(parameter.choices),
        read_only=True,
    )
    low, high = parameter.range or (0, 0)
    if type(parameter.default) is float:
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=float(low), to_value=float(high))
        ]
    elif type(parameter.default) is int:
        descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high), step=1)]
    return descriptor


def _report_strays(node: Node, names: list[str]) -> None:
    """One file may serve several nodes, so only a misspelt guard is an error."""
    known = [parameter.name for table in TABLES.values() for parameter in table]
    for name in names:
        if name not in known:
            hint = "".join(f"; did you mean {near}?" for near in get_close_matches(name, known, 1))
            if name.startswith(_GUARDS):
                raise PoseDmpError(f"there is no parameter {name}{hint}")
            node.get_logger().warning(f"there is no parameter {name}{hint}")
    if foreign := [name for name in names if name.startswith(_GUARDS)]:
        node.get_logger().info(f"for another node, so ignored by this one: {', '.join(foreign)}")
