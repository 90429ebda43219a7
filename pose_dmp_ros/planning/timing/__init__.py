"""Retime a plan along its path: slower only where needed, or as fast as the limits allow."""

from .binding import Binding, binding_limits
from .course import SpeedCap
from .retiming import DEFAULT_TIMING, TIMINGS, check_timing, retime

__all__ = [
    "DEFAULT_TIMING",
    "TIMINGS",
    "Binding",
    "SpeedCap",
    "binding_limits",
    "check_timing",
    "retime",
]
