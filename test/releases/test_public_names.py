"""public_names.txt holds what has been released. Lines may be added to it, and never removed."""

from pathlib import Path

import pytest
from public_names import public_names


def test_every_released_name_is_still_there():
    pytest.importorskip("rclpy")
    released = Path(__file__).with_name("public_names.txt").read_text().splitlines()
    assert len(released) > 300
    assert sorted(set(released) - set(public_names())) == []
