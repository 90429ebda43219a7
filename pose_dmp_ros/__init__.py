"""Learn pose movement primitives from one demonstration and merge them into one motion."""

import importlib
import pkgutil
from typing import Any

# Lets a source checkout find the msg, srv and action modules that colcon generates.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "1.0.0"

_HOMES = {
    "Library": "files.library",
    "LimitError": "world.limits",
    "Limits": "world.limits",
    "PoseDmpError": "errors",
    "PoseDmpWarning": "errors",
    "learn": "learning.fit.fitting",
    "merge": "files.merging",
    "read_recording": "files.recordings",
    "recording_from_samples": "learning.recording",
    "segment": "learning.segmentation.cutting",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `pose-dmp --help` does not wait for numpy and scipy.
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
