"""An option is a field of a dataclass that carries its own check."""

from collections.abc import Callable
from dataclasses import field, fields
from functools import cache
from typing import Any


def option(default: Any, check: Callable[..., Any], *bounds: Any, **notes: Any) -> Any:
    """`check` takes a name, plain data and the `bounds`, and gives the value or refuses it."""

    def checked(name: str, value: Any) -> Any:
        return check(name, value, *bounds)

    return field(
        default_factory=lambda: default, metadata={"default": default, "check": checked, **notes}
    )


@cache
def options_of(kind: type) -> dict[str, Any]:
    """By name, each option's `default`, `check` and its other notes."""
    return {each.name: each.metadata for each in fields(kind) if each.metadata}
