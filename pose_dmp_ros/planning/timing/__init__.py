"""Retime a plan along its path: slower only where needed, or as fast as the limits allow."""

from .binding import Binding, binding_limits
from .course import SpeedCap
from .retiming import retime

__all__ = ["Binding", "SpeedCap", "binding_limits", "retime"]
