"""Interfaces that only some features need, imported when they are first used."""

import importlib
import os
from typing import Any

from ....errors import PoseDmpError


def import_interface(name: str) -> Any:
    """The class of an interface that is named as in `tf2_msgs/msg/TFMessage`."""
    package, folder, kind = name.split("/")
    try:
        return getattr(importlib.import_module(f"{package}.{folder}"), kind)
    except (ImportError, AttributeError) as error:
        distribution = os.environ.get("ROS_DISTRO", "$ROS_DISTRO")
        raise PoseDmpError(
            f"the interface {name} is not installed; install or upgrade its package: "
            f"apt install ros-{distribution}-{package.replace('_', '-')}"
        ) from error
