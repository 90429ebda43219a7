"""The text of a task file for what was typed on the command line."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode
from yaml.resolver import BaseResolver

_ADDING_UP = ("keep_timing", "stop_after")  # as a mapping does; any other list replaces
_WORD = re.compile(r"(?!(true|false|null)$)[a-z_]\w*", re.IGNORECASE)  # can only be text


def task_of(ids: Sequence[str], options: Mapping[str, Any]) -> str:
    return _text(_node({**options, "steps": ids}))


def with_options(text: str, options: Mapping[str, Any]) -> str:
    """They win over the task's own. Its values stay as they were written, but not its comments."""
    task: Any = yaml.compose(text, yaml.BaseLoader)
    return _text(_merged(task, _node(options))) if options else text


def _text(task: Node) -> str:
    return yaml.serialize(task, Dumper=yaml.BaseDumper, allow_unicode=True, width=100)


def _node(value: Any) -> Node:
    if isinstance(value, Mapping):
        entries = [(_node(key), _node(item)) for key, item in value.items()]
        return MappingNode(BaseResolver.DEFAULT_MAPPING_TAG, entries)
    if isinstance(value, list | tuple):
        items = list(map(_node, value))
        return SequenceNode(BaseResolver.DEFAULT_SEQUENCE_TAG, items, flow_style=True)
    if isinstance(value, str):
        style = None if _WORD.fullmatch(value) else '"'
        return ScalarNode(BaseResolver.DEFAULT_SCALAR_TAG, value, style=style)
    return ScalarNode(BaseResolver.DEFAULT_SCALAR_TAG, json.dumps(value))


def _merged(own: Node, typed: Node, name: str = "") -> Node:
    if isinstance(own, MappingNode) and isinstance(typed, MappingNode):
        entries = {key.value: (key, value) for key, value in own.value}
        for key, value in typed.value:
            before = entries.get(key.value, (key, ScalarNode("", "")))[1]
            entries[key.value] = key, _merged(before, value, key.value)
        return MappingNode(own.tag, list(entries.values()), flow_style=False)
    if name in _ADDING_UP and not isinstance(own, MappingNode) and own.value:
        items = own.value if isinstance(own, SequenceNode) else [own]
        return SequenceNode(typed.tag, [*items, *typed.value], flow_style=True)
    return typed
