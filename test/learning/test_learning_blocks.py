"""Long recordings are worked on in blocks."""

import numpy as np
from damaged import cleaned, sampled

from pose_dmp_ros import learn
from pose_dmp_ros.learning import blocks
from pose_dmp_ros.learning.fit.fitting import fit_error


def test_the_size_of_a_block_changes_nothing(monkeypatch):
    times, poses = sampled(100, 1e-4)
    poses[[97, 284], 0] += 0.05  # the first rows of blocks

    def learned():
        shown, dropped = cleaned(times[80:], poses[80:])  # it starts in motion
        primitive = learn(shown)
        return dropped, primitive.weights, fit_error(primitive)

    whole = learned()
    monkeypatch.setattr(blocks, "BLOCK", 17)
    assert whole[0] == [17, 204]
    for a, b in zip(whole, learned(), strict=True):
        assert np.allclose(a, b, 0, 1e-9)
