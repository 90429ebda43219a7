from typing import NamedTuple

import pytest

from pose_dmp_ros.cli.main import main
from pose_dmp_ros.sim.built_in import SUGAR


class Result(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def pose_dmp(capsys, tmp_path, monkeypatch):
    """Run the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("pose_dmp_ros.files.progress.INTERVAL", 1e6)  # a slow machine stays quiet

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return Result(code, *capsys.readouterr())

    return run


@pytest.fixture
def refused(pose_dmp):
    """The message of a command that must fail, in a line or two and with nothing on stdout."""

    def run(*arguments):
        code, out, err = pose_dmp(*arguments)
        assert code in (1, 2)
        assert out == ""
        assert 1 <= len(err.splitlines()) <= 2
        return err

    return run


@pytest.fixture
def sugar():
    return SUGAR.demonstration
