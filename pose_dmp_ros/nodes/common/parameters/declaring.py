"""Declare a node's parameters from its table. All are read once, at the start.

The tables load without ROS, since `simulate` runs on the same values.
"""

from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from ....errors import PoseDmpError, require_within
from .names import PARAMETER_NAMES

if TYPE_CHECKING:
    from rclpy.node import Node

_OF_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides.")
_OURS_ALONE = ("limits.", "tracking.", "start.")
_GUARDS = (*_OURS_ALONE, "trim.", "gripper.", "arm.", "contact.")  # other packages use these too


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any  # its type is the parameter's; a tuple is a list of numbers, () of any length
    description: str
    range: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    follows: str = ""  # an earlier parameter whose value is this one's default


def from_group(kind: type, prefix: str, values: dict[str, Any]) -> Any:
    """A dataclass, filled from the parameters that are named after its fields."""
    return kind(**{field.name: values[f"{prefix}.{field.name}"] for field in fields(kind)})


def group(defaults: object, prefix: str, *rows: tuple[str, str, float, float]) -> list[Parameter]:
    return [
        Parameter(f"{prefix}.{name}", getattr(defaults, name), text, (low, high))
        for name, text, low, high in rows
    ]


FRAME = Parameter("frame_id", "base_link", "The frame of every pose, measured or commanded")
POSE_SOURCE = [
    Parameter(
        "pose_source",
        "topic",
        "Where the measured pose comes from; all but `topic` give that of `arm.tip`",
        choices=("topic", "joint_states", "tf"),
    ),
    Parameter("current_pose_topic", "current_pose", "That topic, of PoseStamped"),
]
ARM_TIP = Parameter("arm.tip", "", "The link that the controller moves")
CELL = Parameter("cell", "", "A cell file, whose arm stands in for `arm.tip` and the URDF")
WRENCH = [
    Parameter("contact.wrench_topic", "", "Where the measured WrenchStamped comes; empty is none"),
    Parameter("contact.wrench_sign", "", "Whether its force is `applied` or `felt` by the tool"),
    Parameter("contact.wrench_axes", "", "Whether its axes are those of the `base` or the `tool`"),
]


def values_of(table: list[Parameter], given: dict[str, Any]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for parameter in table:
        default = values.get(parameter.follows, parameter.default)
        values[parameter.name] = _checked(parameter, given.get(parameter.name, default))
    return values


def declare_parameters(node: "Node", table: list[Parameter]) -> dict[str, Any]:
    """The checked values. The node must have declared its overrides automatically."""
    given = {
        name: parameter.value
        for name, parameter in node.get_parameters_by_prefix("").items()
        if not name.startswith(_OF_ROS)
    }
    for name in given:
        node.undeclare_parameter(name)
    values = values_of(table, given)
    for each in table:
        node.declare_parameter(
            each.name, values[each.name], _descriptor(each), ignore_override=True
        )
    _report_strays(node, [name for name in given if name not in values])
    return values


def guards_in(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name.startswith(_GUARDS)}


def _checked(parameter: Parameter, value: Any) -> Any:
    name, default = parameter.name, parameter.default
    if isinstance(default, tuple):
        listed = hasattr(value, "__len__") and not isinstance(value, str)
        if not listed or (default and len(value) != len(default)):
            count = f"{len(default)} " if default else ""
            raise PoseDmpError(f"{name} is {value!r}; it must be a list of {count}numbers")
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


def _descriptor(parameter: Parameter) -> Any:
    from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor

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


def _report_strays(node: "Node", names: list[str]) -> None:
    """One file may serve several nodes, so only a misspelt guard is an error."""
    for name in names:
        if name not in PARAMETER_NAMES:
            near = get_close_matches(name, PARAMETER_NAMES, 1)
            hint = f"; did you mean {near[0]}?" if near else ""
            misspelt = get_close_matches(name, PARAMETER_NAMES, 1, cutoff=0.9)
            if name.startswith(_GUARDS if misspelt else _OURS_ALONE):
                raise PoseDmpError(f"there is no parameter {name}{hint}")
            node.get_logger().warning(f"there is no parameter {name}{hint}")
    if foreign := [name for name in names if name.startswith(_GUARDS)]:
        node.get_logger().info(f"for another node, so ignored by this one: {', '.join(foreign)}")
