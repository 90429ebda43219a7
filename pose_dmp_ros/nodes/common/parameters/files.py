"""ROS silently skips a section of a parameter file that does not name the node in full.

The arm would then move without the user's limits.
"""

import re
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml
from rclpy.node import Node

from ....errors import PoseDmpError

_NODES = ("primitive_library", "sequencer", "merger", "simulated_arm")


@contextmanager
def namespaced_arguments(arguments: list[str]) -> Iterator[list[str]]:
    """The same, with copies of the files in which `merger:` stands for that in any namespace."""
    arguments = list(arguments)
    with tempfile.TemporaryDirectory(prefix="pose_dmp_") as folder:
        for place, text in _files(arguments):
            if (widened := _widened(text)) != text:
                arguments[place] = f"{folder}/{place}.yaml"
                Path(arguments[place]).write_text(widened, encoding="utf-8")
        yield arguments


def report_unmatched_sections(node: Node, arguments: list[str], guards: Collection[str]) -> None:
    """Of the sections that set one of this node's guards, and do not apply to it."""
    own = node.get_fully_qualified_name()
    for place, text in _files(arguments):
        for key in dict.fromkeys(key for key, name in _settings(_widened(text)) if name in guards):
            pattern = re.escape(key).replace(r"/\*\*", r"(/\w+)*").replace(r"/\*", r"/\w+")
            if re.fullmatch(pattern, own):
                continue
            fault = f"{arguments[place]}: the limits under {key!r} do not apply to {own}"
            if key.rpartition("/")[2] not in (node.get_name(), "*", "**"):
                raise PoseDmpError(f"{fault}; put them under '/**' or '{node.get_name()}'")
            node.get_logger().warning(fault)  # they may be another arm's


def _files(arguments: list[str]) -> Iterator[tuple[int, str]]:
    for place in range(1, len(arguments)):
        if arguments[place - 1] == "--params-file":
            try:
                text = Path(arguments[place]).read_text(encoding="utf-8")
                yaml.compose(text)
            except (OSError, ValueError, yaml.YAMLError) as error:
                cause = " ".join(str(error).split())
                raise PoseDmpError(f"cannot read {arguments[place]}: {cause}") from error
            yield place, text


def _widened(text: str) -> str:
    """Only keys are replaced, since PyYAML and ROS differ on the types of values."""
    document = yaml.compose(text)
    keys = [key for key, _ in _children(document)]
    sections = {section for section, _ in _settings(text) if "*" not in section}
    for key in reversed(keys):
        name = str(key.value).removeprefix("/")
        # A file that also names such a node in a namespace means the bare name as it stands.
        if name in _NODES and {s for s in sections if s.endswith(f"/{name}")} == {f"/{name}"}:
            text = f'{text[: key.start_mark.index]}"/**/{name}"{text[key.end_mark.index :]}'
    return text


def _settings(text: str) -> Iterator[tuple[str, str]]:
    """The node's pattern and the parameter's name, for each value in a file."""
    for keys in _leaves(yaml.compose(text)):
        if "ros__parameters" in keys:
            split = keys.index("ros__parameters")
            yield "".join(f"/{key.strip('/')}" for key in keys[:split]), ".".join(keys[split + 1 :])


def _leaves(node: yaml.Node | None) -> Iterator[list[str]]:
    if not isinstance(node, yaml.MappingNode):
        yield []
    for key, value in _children(node):
        yield from ([str(key.value), *keys] for keys in _leaves(value))


def _children(node: yaml.Node | None) -> list[tuple[yaml.Node, yaml.Node]]:
    return node.value if isinstance(node, yaml.MappingNode) else []
