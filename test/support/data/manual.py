"""The commands that the manual shows."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[3]


def shell_blocks(page):
    """For each sh block, its commands as lists of words."""
    text = (ROOT / page).read_text().replace("\\\n", "")
    blocks = re.findall(r"(?ms)^```sh\n(.*?)^```", text)
    return [[shlex.split(line, comments=True) for line in block.splitlines()] for block in blocks]


def like_the_checkout(folder):
    for name in ("pose_dmp_ros", "config", "examples"):
        (folder / name).symlink_to(ROOT / name)
