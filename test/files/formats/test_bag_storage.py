"""Bags that are compressed, split, or were never closed."""

import re
import shutil
import sqlite3

import pytest
from bag_writer import Bag
from recording_forms import (
    BY_COLUMNS,
    POSES,
    is_right,
    read_and_hear,
)

from pose_dmp_ros import PoseDmpError, read_recording
from pose_dmp_ros.files import formats

pytest.importorskip("mcap")

PACKINGS = [
    *(("mcap", mode) for mode in ("FILE", "MESSAGE", "STORAGE")),
    *(("sqlite3", mode) for mode in ("FILE", "MESSAGE")),
    *(("ros1", kind) for kind in ("BZ2", "LZ4")),
]


def data_file(path):
    return path if path.is_file() else next(path.glob("take*"))


@pytest.mark.parametrize(("storage", "compression"), PACKINGS)
def test_compressed_bags_and_their_limit(tmp_path, monkeypatch, storage, compression):
    path = Bag(tmp_path, storage).poses("/pose").write(compression)
    assert is_right(read_recording(path))
    assert is_right(read_recording(data_file(path)))
    monkeypatch.setattr(formats, "MAX_BYTES", 2000)
    with pytest.raises(PoseDmpError, match="unpacks to more than the limit of 2,000 bytes"):
        read_recording(path)


@pytest.mark.parametrize(("storage", "compression"), PACKINGS)
def test_a_small_bag_may_not_unpack_to_much(tmp_path, monkeypatch, storage, compression):
    monkeypatch.setattr(formats, "ANY_PACKING_BYTES", 10**5)
    monkeypatch.setattr(formats, "MOST_PACKING", 20)
    bag = Bag(tmp_path, storage).poses("/pose")
    bag.messages.append(("/chat", 0, bag.new("String", "a" * 4 * 10**6, package="std_msgs")))
    with pytest.raises(PoseDmpError, match="limit of 100,000 bytes and 20 times its size"):
        read_recording(bag.write(compression))


@pytest.mark.parametrize("storage", ["mcap", "sqlite3", "ros1"])
def test_a_bag_too_large_to_keep_is_read_again(tmp_path, monkeypatch, storage):
    monkeypatch.setattr("pose_dmp_ros.files.formats.bag.topics._MOST_KEPT", 1000)
    path = Bag(tmp_path, storage).poses("/arm").poses("/cup", poses=POSES[::-1]).write()
    assert is_right(read_recording(path, topic="/arm"))


def test_a_chunk_may_not_unpack_to_more_than_it_declares(tmp_path):
    path = Bag(tmp_path, "ros1").poses("/pose").write("BZ2")
    path.write_bytes(
        re.sub(rb"(?s)(\0size=).{4}", lambda m: m[1] + b"\x10\0\0\0", path.read_bytes())
    )
    with pytest.raises(PoseDmpError, match="more than it declares"):
        read_recording(path)


@pytest.mark.parametrize("storage", ["mcap", "sqlite3"])
def test_an_empty_storage_identifier(tmp_path, storage):
    metadata = Bag(tmp_path, storage).poses("/pose").write() / "metadata.yaml"
    text, count = re.subn("storage_identifier: .*", 'storage_identifier: ""', metadata.read_text())
    metadata.write_text(text)
    assert count == 1
    assert is_right(read_recording(metadata.parent))


@pytest.mark.parametrize("storage", ["mcap", "ros1"])
@pytest.mark.parametrize("whole", [20, 41])
def test_a_file_that_ends_inside_a_message(tmp_path, storage, whole):
    path = Bag(tmp_path, storage).poses("/pose").write()
    data = data_file(path).read_bytes()
    last = POSES[whole - 1].tobytes()
    data_file(path).write_bytes(data[: data.index(last) + len(last) + 30])
    if path.is_dir():
        (path / "metadata.yaml").unlink()
    recording, said = read_and_hear(path)
    assert recording.poses == pytest.approx(POSES[:whole])
    assert f"not closed; read the {whole} messages" in said


def test_a_ros_1_bag_that_is_still_active(tmp_path):
    """The header has no index yet, and the open chunk no length."""
    data = Bag(tmp_path, "ros1").poses("/pose").write().read_bytes()
    data = re.sub(rb"(?s)(index_pos=).{8}", lambda m: m[1] + bytes(8), data)
    data, count = re.subn(rb"(?s)(\0size=).{8}", lambda m: m[1] + bytes(8), data)
    (tmp_path / "take.bag.active").write_bytes(data[: data.index(POSES[-1].tobytes()) + 56])
    recording, said = read_and_hear(tmp_path / "take.bag.active")
    assert (count, is_right(recording), "not closed" in said) == (1, True, True)


def test_messages_that_are_only_in_sqlites_journal(tmp_path):
    file, killed = data_file(Bag(tmp_path, "sqlite3").poses("/pose").write()), tmp_path / "killed"
    database = sqlite3.connect(file)
    rows = database.execute("SELECT * FROM messages").fetchall()
    database.executescript("DELETE FROM messages; PRAGMA journal_mode=WAL")
    with database:
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", rows)
    shutil.copytree(file.parent, killed, ignore=shutil.ignore_patterns("*.yaml"))
    database.close()
    before = {each: each.read_bytes() for each in killed.iterdir()}
    assert is_right(read_recording(killed))
    assert {each: each.read_bytes() for each in killed.iterdir()} == before


def test_the_parts_of_a_split_bag_without_metadata(tmp_path):
    (tmp_path / "split").mkdir()
    for number, part in ((9, slice(20)), (10, slice(20, None))):
        bag = Bag(tmp_path / str(number)).poses("/pose")
        bag.messages = bag.messages[part]
        data_file(bag.write()).rename(tmp_path / "split" / f"take_{number}.mcap")
    assert is_right(read_recording(tmp_path / "split"))


def test_a_bag_from_humble_has_no_definitions(tmp_path):
    bag = Bag(tmp_path, "sqlite3").poses("/pose")
    state = bag.define("State", "std_msgs/Header header\nfloat64[16] O_T_EE")
    path = bag.each("/state", state, BY_COLUMNS).write()
    database = sqlite3.connect(data_file(path), isolation_level=None)
    database.execute("DROP TABLE message_definitions")
    assert is_right(read_recording(path))
    database.execute("DELETE FROM messages WHERE topic_id = 1")
    database.close()
    with pytest.raises(PoseDmpError, match="/state .*State, unreadable: the bag has no definition"):
        read_recording(path)
