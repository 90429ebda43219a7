"""YAML that people write, as plain data that knows its lines. Nothing in it is executed."""

import re
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from ..errors import PoseDmpError
from ..tasks.plain import WrittenList, WrittenMapping

MAX_FILE_BYTES = 10**6
_MOST_VALUES = 200_000  # with every alias spelt out
_DEEPEST = 40
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_WHOLE = re.compile(r"[-+]?\d{1,18}")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def read_text(path: str | Path) -> str:
    try:
        with Path(path).expanduser().open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise PoseDmpError(f"larger than {MAX_FILE_BYTES:,} bytes")
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise PoseDmpError(error.strerror) from error
    except UnicodeDecodeError as error:
        raise PoseDmpError("it is not text in UTF-8") from error


def parse_yaml(text: str) -> Any:
    """Unlike PyYAML's own reading, `1e3` is a number, `no` is text, and no key may come twice."""
    if len(text) > MAX_FILE_BYTES:
        raise PoseDmpError(f"larger than {MAX_FILE_BYTES:,} bytes")
    try:
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise PoseDmpError(f"line {line}: not valid YAML: {error.problem}") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise PoseDmpError(f"not valid YAML: {' '.join(str(error).split())}") from error
    return root and _value(root, 0, count())


def _value(node: yaml.Node, depth: int, values: "count[int]") -> Any:
    line = node.start_mark.line + 1
    if depth > _DEEPEST or next(values) > _MOST_VALUES:
        raise PoseDmpError(f"line {line}: the file is nested too deeply, or holds too much")
    if isinstance(node, yaml.ScalarNode):
        return node.value if node.style else _scalar(node.value)
    data: Any = WrittenMapping() if isinstance(node, yaml.MappingNode) else WrittenList()
    data.line, data.lines, data.texts = line, {}, {}
    for key, entry in enumerate(node.value):
        first, item = entry if isinstance(data, dict) else (entry, entry)
        if isinstance(data, dict):
            key = _key(first, data)
            data[key] = _value(item, depth + 1, values)
        else:
            data.append(_value(item, depth + 1, values))
        data.lines[key] = first.start_mark.line + 1
        if isinstance(item, yaml.ScalarNode):
            data.texts[key] = item.value
    return data


def _key(node: yaml.Node, data: dict[Any, Any]) -> Any:
    if not isinstance(node, yaml.ScalarNode):
        raise PoseDmpError(f"line {node.start_mark.line + 1}: a key must be a name")
    key = int(node.value) if not node.style and _WHOLE.fullmatch(node.value) else node.value
    if key in data:
        raise PoseDmpError(f"line {node.start_mark.line + 1}: {key!r} is given twice")
    return key


def _scalar(text: str) -> Any:
    if _NUMBER.fullmatch(text):
        return int(text) if _WHOLE.fullmatch(text) else float(text)
    return _WORDS.get(text.lower(), text)
