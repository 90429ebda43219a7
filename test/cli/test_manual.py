"""The manual's commands, as they are printed. test/nodes/test_demo.py runs those for the nodes."""

import re

import pytest
from manual import ROOT, like_the_checkout, shell_blocks

from pose_dmp_ros.cli.arguments import parser

PAGES = [page.relative_to(ROOT) for page in sorted((ROOT / "docs").rglob("*.md"))]
NEED_NODES = ("planners", "real-arm")
HOW_TO = [page for page in PAGES if page.parent.name == "how-to" and page.stem not in NEED_NODES]


def arguments_of(words):
    """What `pose-dmp` gets, or None for another program."""
    if words[:2] == ["./dev", "demo"]:
        return words[1:]
    return words[words.index("pose-dmp") + 1 :] if "pose-dmp" in words[:3] else None


def commands_in(page):
    lines = (words for block in shell_blocks(page) for words in block)
    return [arguments for arguments in map(arguments_of, lines) if arguments]


@pytest.fixture
def run(pose_dmp, tmp_path):
    pytest.importorskip("mujoco")
    like_the_checkout(tmp_path)

    def run(arguments):
        code, out, err = pose_dmp(*arguments)
        assert code == 0, (arguments, out, err)

    return run


def test_the_readmes_commands_run(run):
    first, *others = commands_in("README.md")
    assert first == ["demo"] and others
    for command, *options in others:
        run(["simulate" if command == "demo" else command, *options])  # the same, without ROS


@pytest.mark.parametrize("page", HOW_TO, ids=lambda page: page.stem)
def test_a_how_to_opens_with_commands_that_run(run, page):
    assert re.search(r"```(\w*)", (ROOT / page).read_text())[1] == "sh"
    for program, *arguments in shell_blocks(page)[0]:
        assert program == "pose-dmp"
        run(arguments)


def test_every_other_command_has_options_that_exist():
    options = parser()
    commands = [arguments for page in PAGES for arguments in commands_in(page)]
    assert {options.parse_args(each).command for each in commands} >= {"record", "run", "status"}
