"""A taught pose. It is a short primitive that stands still, so every release can open it."""

import numpy as np

from ..geometry.quaternion import Array
from .fit.fitting import default_stiffness
from .fit.kernels import PINNED, even_breaks
from .objects import Objects
from .primitive import MIN_KERNELS, Primitive
from .recording import Recording

DURATION = 0.5  # s


def standing_at(pose: Array, name: str, frame: str, objects: Objects) -> Primitive:
    times = np.linspace(0.0, DURATION, 11)
    poses = np.tile(pose, (len(times), 1))
    shown = Recording(times, poses[:, :3], poses[:, 3:], frame, "a pose", objects=objects)
    weights = np.tile(pose, (MIN_KERNELS + 2 * PINNED, 1))
    breaks = even_breaks(DURATION, MIN_KERNELS)
    return Primitive(name, shown, weights, default_stiffness(DURATION), breaks, objects)
