"""What each release merged from the stored libraries. Never write these files again.

The libraries are synthetic. flowing_v1/ has a cut in mid-motion, which `overlap` fits again.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from synthetic import poses_of, twists_of

from pose_dmp_ros import Library, merge

HERE = Path(__file__).parent
FROZEN = [
    case for file in sorted(HERE.glob("motions_v*.json")) for case in json.loads(file.read_text())
]


@pytest.mark.parametrize("case", FROZEN, ids=lambda case: f"{case['library']}-{case['strategy']}")
def test_the_motion_is_unchanged(case):
    primitives = [Library(HERE / case["library"]).get(id) for id in case["ids"]]
    trajectory = merge(primitives, case["strategy"], **case["options"]).rollout(0.001)
    frozen = np.array(case["samples"])  # rows of a time, a pose and a twist
    kept = np.minimum(np.round(frozen[:, 0] * 1000).astype(int), len(trajectory.times) - 1)
    assert trajectory.duration == pytest.approx(case["duration"], abs=0.005)
    assert poses_of(trajectory)[kept] == pytest.approx(frozen[:, 1:8], abs=1e-7)
    assert twists_of(trajectory)[kept] == pytest.approx(frozen[:, 8:], abs=1e-5)
