"""Tell which rows are glitches, whatever the logger has repeated, and say so."""

import warnings

import numpy as np
from numpy.typing import NDArray

from ...errors import PoseDmpWarning
from ...geometry.quaternion import Array
from ..blocks import taken
from .glitches import beside_missing_rows, glitch_sizes
from .repeats import LONGEST_HOLD, distinct_samples, holds_as_a_rule

_MOST_LISTED = 12


def bad_rows(times: Array, poses: Array, rows: NDArray, label: str) -> NDArray[np.bool_]:
    sizes, judged = np.zeros((len(times), 2)), 0
    stalled = beside_missing_rows(times)
    # Repeated poses first count as a rest, and then as one sample: a long glitch is then short.
    for hold in [LONGEST_HOLD] if holds_as_a_rule(poses) else [0.0, LONGEST_HOLD]:
        left = np.flatnonzero(~sizes.any(axis=1))
        distinct, kept = distinct_samples(taken(times, left), poses, hold, left)
        if len(kept) != judged:
            beside = np.logical_or.reduceat(stalled[left], kept)
            found = glitch_sizes(distinct, poses, beside, left[kept])
            wrong, repeats = found.any(axis=1), np.diff(kept, append=len(left))
            sizes[left[np.repeat(wrong, repeats)]] = np.repeat(found[wrong], repeats[wrong], axis=0)
            judged = np.count_nonzero(~wrong)
    bad = sizes.any(axis=1)
    if bad.any():
        dropped, (metres, radians) = np.sort(rows[bad]), sizes.max(axis=0)
        listed = ", ".join(map(str, dropped[:_MOST_LISTED]))
        if len(dropped) > _MOST_LISTED:
            listed += f" and {len(dropped) - _MOST_LISTED} more"
        warnings.warn(
            f"{label}: dropped row{'s' * (len(dropped) > 1)} {listed}, which the motion around "
            f"cannot explain (up to {1000 * metres:.1f} mm and {radians:.3f} rad off); "
            "--keep-all-rows keeps such rows",
            PoseDmpWarning,
            stacklevel=3,
        )
    return bad
