"""JSON and YAML: one document, or a sample in each, as JSON Lines and `ros2 topic echo` have it."""

import json
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import yaml

from ....errors import PoseDmpError
from ...progress import Progress
from .. import check_unpacked_size
from ..table.text import encoding_of
from .datasets import Dataset
from .nested import Nested
from .numpy_files import pickle_refusal

JSON, YAML = (".json", ".jsonl", ".ndjson"), (".yaml", ".yml")
MAX_FILE_BYTES = 4 * 10**8  # it takes several times as much memory
_DEEPEST = 40
_VALUE_BYTES = 100  # of memory for a number, with its share of the mappings
_WORDS = {"true": 1.0, "false": 0.0, "null": None, "~": None, "": None, ".nan": math.nan}
_BETWEEN = re.compile(r"[\s,]*")
_OBJECT_TAG = "tag:yaml.org,2002:python/object"


def document_datasets(path: Path) -> Iterator[Dataset]:
    size = path.stat().st_size
    if size > MAX_FILE_BYTES:
        raise PoseDmpError(
            f"{path.name}: larger than the limit of {MAX_FILE_BYTES:,} bytes for JSON and YAML; "
            "save it as CSV or Parquet"
        )
    with path.open(encoding=encoding_of(path), errors="replace") as stream:
        if path.suffix.lower() in JSON:
            documents = list(_json_documents(stream.read()))
        else:
            documents = [x for x in _yaml_documents(path.name, size, stream) if x is not None]
    if not documents:
        raise ValueError("the file is empty")
    whole = documents[0] if len(documents) == 1 else documents
    return Nested(path.name, size, first=0).datasets("", whole)


def _json_documents(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (gap := _BETWEEN.match(text, end)) and gap.end() < len(text):
        document, end = decoder.raw_decode(text, gap.end())
        yield document


def _yaml_documents(source: str, size: int, stream: IO[str]) -> list:
    """From the parser's events: no tag is acted on, and an alias counts as what it repeats."""
    progress, count = Progress(f"reading {source}", size), 0
    anchors: dict[str | None, tuple[Any, int]] = {}
    unfinished: list[tuple[list, Any, int]] = [([], None, 0)]  # items, first event, count before
    events: Iterator[Any] = yaml.parse(stream, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    for event in events:
        opening, before, mark = event, count, event.start_mark
        if isinstance(event, yaml.ScalarEvent):
            value, count = event.value if event.style else _scalar(event.value), count + 1
        elif isinstance(event, yaml.CollectionStartEvent):
            if (event.tag or "").startswith(_OBJECT_TAG):
                raise pickle_refusal(source, f"line {mark.line + 1}")
            if len(unfinished) > _DEEPEST:
                raise ValueError(f"line {mark.line + 1} is nested too deeply")
            unfinished.append(([], event, count))
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            (value, opening, before), count = unfinished.pop(), count + 1
            if isinstance(event, yaml.MappingEndEvent):
                value = dict(zip(map(_key, value[::2]), value[1::2], strict=True))
            progress.update(mark.index)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                raise ValueError(f"line {mark.line + 1}: *{event.anchor} is unknown")
            value, count = anchors[event.anchor][0], count + anchors[event.anchor][1]
        else:
            continue
        check_unpacked_size(source, count * _VALUE_BYTES, size)
        if opening.anchor:
            anchors[opening.anchor] = value, count - before
        unfinished[-1][0].append(value)
    return unfinished[0][0]


def _scalar(text: str) -> Any:
    try:
        return float(text)
    except ValueError:
        return _WORDS.get(text.lower(), text)


def _key(key: Any) -> str:
    return str(int(key) if isinstance(key, float) and key.is_integer() else key)
