"""The end of a step that has a tolerance: wait for the arm, or search until it goes in."""

from math import hypot

from ...geometry.pose import Floats
from ...planning.contact_channel import Gate
from ..settings import RunSettings
from ..vectors import ZERO, across, dot, scaled
from .feeling import Feeling
from .search import Search
from .stroke import Stroke

_DROPPED = 0.0015  # m by which the tool sinks into a hole, and no rim lets it
_CENTRING = 0.05  # s
_MOST_SEARCHES = 4


class Arrival:
    def __init__(self, gate: Gate, settings: RunSettings, stroke: Stroke | None) -> None:
        self._gate, self._settings, self._stroke = gate, settings, stroke
        self._search: Search | None = None
        self._blocked_at = self._waited = 0.0
        self.searches = 0
        self.done = False

    def step(self, miss: Floats, feeling: Feeling, dt: float) -> Floats:
        """How far to shift the target. `miss` is from the goal to the arm. Raises a Fault."""
        gate, stroke, arm = self._gate, self._stroke, feeling.arm
        gap, depth = hypot(*miss), 0.0
        if stroke:
            depth, aside = dot(miss, stroke.direction), hypot(*across(miss, stroke.direction))
            gap = hypot(depth, max(aside - gate.search, 0.0))
        near = not gate.tolerance or gap <= gate.tolerance
        self.done = near and (stroke is None or stroke.firm)
        if self._search and not near and depth < self._blocked_at + _DROPPED:
            if self._search.exhausted:
                raise gate.missed(gap, f", and found no way in within {1000 * gate.search:g} mm")
            return self._search.step(arm, feeling.velocity, dt)
        self._search = None
        self._waited += dt
        if self._waited > self._settings.tolerances.wait_timeout:
            if stroke and near:
                raise stroke.too_weak()
            raise gate.missed(gap)
        if stroke is None or not gate.search:
            return ZERO
        if not stroke.firm:  # on its way in, where a pull to the side would jam it
            share = -dt / (dt + _CENTRING) if self.searches else 0.0
            return scaled(across(feeling.stretch, stroke.direction), share)
        if depth < 0 and not near and self.searches < _MOST_SEARCHES:
            self._search = Search(
                arm, stroke.direction, gate.search, self._settings.contact.stiffness
            )
            self._blocked_at, self._waited = depth, 0.0
            self.searches += 1
        return ZERO
