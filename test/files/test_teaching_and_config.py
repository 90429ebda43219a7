import logging
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from synthetic import move

from pose_dmp_ros import Library, Limits, PoseDmpError, PoseDmpWarning, read_recording
from pose_dmp_ros.files import progress
from pose_dmp_ros.files.config import read_limits, read_parameters
from pose_dmp_ros.files.library.raw_recording import save_raw_recording


def test_raw_recordings_are_kept_as_they_came_and_never_overwritten(tmp_path):
    shown, library = move(offset=(0.3, 0, 0), turn=(0, 0, 1)), Library(tmp_path)
    rows = np.column_stack([shown.times + 1000, shown.poses])
    rows[5, 1] = np.nan
    paths = {save_raw_recording(library, rows, "base") for _ in range(3)}
    assert len(paths) == 3
    assert library.ids() == []
    path = paths.pop()
    assert np.array_equal(np.loadtxt(path, delimiter=",", skiprows=2), rows, equal_nan=True)
    with pytest.warns(PoseDmpWarning, match="dropped 1 of 201"):
        assert read_recording(path).frame == "base"


@pytest.mark.parametrize(
    "text",
    [
        "limits: {linear_speed: 0.2, linear_jerk: 1e3}",
        "/**: {ros__parameters: {limits.linear_speed: 0.2, limits.linear_jerk: 1000}}",
        "merger: {ros__parameters: {limits: {linear_speed: 0.2}}}\n"
        "/**: {ros__parameters: {rate: 500, limits: {linear_speed: 9, linear_jerk: 1000.0}}}",
    ],
)
def test_limits_are_read_and_the_others_keep_their_defaults(tmp_path, text):
    (tmp_path / "limits.yaml").write_text(text)
    assert read_limits(tmp_path / "limits.yaml") == Limits(linear_speed=0.2, linear_jerk=1000)


def test_a_profiles_nested_parameters_are_read_by_their_dotted_names(monkeypatch):
    monkeypatch.setenv("HOME", str(Path(__file__).parents[2]))
    parameters = read_parameters("~/config/arms/fr3.yaml", "sequencer")
    assert parameters["arm.near_stops.deceleration"][:2] == [6.0, 2.585]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no limits found"),
        ("limits: [", "not valid YAML"),
        ("limits: {speed: 1}", "unknown limit 'speed'; the limits are linear_speed"),
        ("limits: {linear_speed: yes}", "limits.linear_speed is True"),
        ("limits: {linear_speed: -1}", "limits.linear_speed is -1"),
        ("limits: {workspace_min: [0, 0]}", "limits.workspace_min must be a list of three"),
    ],
)
def test_bad_limits_are_refused(tmp_path, text, message):
    (tmp_path / "limits.yaml").write_text(text)
    with pytest.raises(PoseDmpError, match=f"limits.yaml: {message}"):
        read_limits(tmp_path / "limits.yaml")


def test_a_missing_extra_gives_the_command_that_installs_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rosbags.highlevel", None)
    (tmp_path / "take.bag").touch()
    with pytest.raises(PoseDmpError, match="'bags' extra: pip install rosbags"):
        read_recording(tmp_path / "take.bag")


def test_long_work_gives_signs_of_life(monkeypatch, caplog):
    monkeypatch.setattr(progress, "INTERVAL", 0.01)
    caplog.set_level(logging.INFO, progress.logger.name)
    deadline = time.monotonic() + 10
    with progress.working("learning"):
        while not caplog.messages and time.monotonic() < deadline:
            time.sleep(0.01)
    assert caplog.messages[0].startswith("learning: ")
