"""The holds that the merger releases by itself: to meet a surface, to arrive, and to let go."""

from bisect import bisect_left

from ...geometry.pose import Floats
from ...planning.contact_channel import ARRIVE, MEET, Gate
from ..playback.playback import Playback
from ..settings import RunSettings
from ..vectors import ZERO, minus
from .arrival import Arrival
from .feeling import Feeling
from .presses import Presses


class Gates:
    def __init__(
        self,
        gates: tuple[Gate, ...],
        playback: Playback,
        presses: Presses,
        feeling: Feeling,
        settings: RunSettings,
    ) -> None:
        self._playback, self._presses = playback, presses
        self._feeling, self._settings = feeling, settings
        self._by_hold = {gate.hold: gate for gate in gates}
        self._holds = sorted(self._by_hold)
        self._arrival: Arrival | None = None

    @property
    def ahead(self) -> bool:
        """Whether the next hold is one."""
        return self._playback.next_hold in self._by_hold

    @property
    def searching(self) -> bool:
        return bool(self._arrival and self._arrival.searches)

    def before(self, hold: int) -> int:
        return bisect_left(self._holds, hold)

    def step(self, off_plan: Floats, shift: Floats, dt: float) -> Floats:
        """How far to shift the target, if the path rests at a gate. Raises a Fault."""
        gate, presses = self._by_hold.get(self._playback.next_hold), self._presses
        if gate is None or not self._playback.at_rest():
            return ZERO
        step = ZERO
        if gate.kind == MEET:
            passes = presses.begin(gate.press).meet(dt)
        elif gate.kind == ARRIVE:
            step, passes = self._arrive(gate, off_plan, dt)
        else:
            presses.let_go()
            if passes := presses.settled:
                presses.part(shift)
        if passes:
            self._arrival = None
            self._playback.pass_hold()
        return step

    def _arrive(self, gate: Gate, off_plan: Floats, dt: float) -> tuple[Floats, bool]:
        surface = self._presses.surface
        stroke = self._presses.stroke if gate.press >= 0 else None
        arrival = self._arrival = self._arrival or Arrival(gate, self._settings, stroke)
        miss = minus(off_plan, surface.home) if gate.relative else off_plan
        step = arrival.step(miss, self._feeling, dt)
        if arrival.done and stroke:
            surface.find(off_plan, stroke.direction, bool(gate.search))
        return step, arrival.done
