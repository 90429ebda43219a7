"""ROS 2's .db3 files."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from .records import Record, Topic, Unpacker

MAGIC = b"SQLite format 3\0"


def journals_of(path: Path) -> list[Path]:
    """A killed recorder leaves its last messages, or all of them, in a file beside the database."""
    found = (path.with_name(path.name + suffix) for suffix in ("-wal", "-journal"))
    return [file for file in found if file.is_file() and file.stat().st_size]


def records(path: Path, unpacker: Unpacker) -> Iterator[Record]:
    """A file with a journal must be a copy: opening it applies the journal."""
    mode = "mode=rw" if journals_of(path) else "immutable=1"
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
        ask = database.execute
        tables = {name for (name,) in ask("SELECT name FROM sqlite_master WHERE type = 'table'")}
        if not {"topics", "messages"} <= tables:
            raise ValueError("the database has no topics and messages")
        definitions = {}
        if "message_definitions" in tables:
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions"
            definitions = dict(ask(query))
        topics = {
            key: Topic(name, msgtype, definitions.get(msgtype, ""), encoding)
            for key, name, msgtype, encoding in ask(
                "SELECT id, name, type, serialization_format FROM topics"
            )
        }
        for key, received, data in ask("SELECT topic_id, timestamp, data FROM messages"):
            yield Record(topics[key], received, data)
