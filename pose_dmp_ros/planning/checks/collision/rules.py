"""How near each part may come to each body. Below 0, it may be that deep in it."""

from collections.abc import Sequence

import numpy as np

from ....geometry.quaternion import Array, norm, rotate
from ....world.cell import CLEARANCE
from ....world.solids import Ruler
from ...plan import Plan
from ...steps.bending import Window
from .parts import Part, Role
from .samples import Samples
from .stands import Stand

TOUCH = -0.01  # m; any deeper is well into a body
FROM_ITSELF = 0.005  # m between two parts of the arm

_ANY_DEPTH = -1.0  # m
_GRAZE = -0.003  # m; a hurried path cuts its corners, also just above a table
_PRESSED = -0.05  # m at which the path may be where a step of contact starts or ends
_SWUNG = 0.005  # m that are left when the elbow has swung
_SLACK = 0.001  # m by which a part that starts too near may get nearer
_SHOULDER = 2  # up to this frame, a link cannot get away from what the arm stands on
_UNDERNEATH = 0.7  # the upward share of a normal
_SAMPLING = 0.02  # s


class Rules:
    """What is allowed at the work fades over one object radius from it."""

    def __init__(self, plan: Plan, stands: Sequence[Stand], ruler: Ruler) -> None:
        self._plan, self._stands, self._ruler = plan, stands, ruler
        self._clearance = plan.world.cell.clearance if plan.world.cell else CLEARANCE
        self._taught = {each.name for each in plan.objects}
        self.grips = {event.step: around_grip(plan, event.step) for event in plan.events}
        self._work = [*(v[1:3] for v in plan.visits if v.names), *self.grips.values()]
        self.at_start: dict[tuple[str, Stand | str], float] = {}  # of the pairs that are too near
        self._supports: dict[Stand, bool] = {}
        self._pressed: dict[Stand, list[Window]] = {}
        self._shares: tuple[Samples | None, dict[object, Array]] = (None, {})

    def most(self, stand: Stand) -> float:
        """That any part needs."""
        return max(self._clearance, stand.body.clearance or 0.0)

    def needed(self, part: Part, swung: bool, stand: Stand, samples: Samples) -> Array:
        body, plan = stand.body, self._plan
        touches = part.role in (Role.TOOL, Role.LOAD)
        full = self._clearance if body.clearance is None else body.clearance
        if part.role is Role.LINK:
            full = min(self.most(stand), _SWUNG) if swung else full or self._clearance
        elif touches and full == 0:
            full = _ANY_DEPTH if body.loose else TOUCH
        needed = np.full(len(samples.times), full)

        def ease(key: object, windows: Sequence[Window], low: float, within: float) -> None:
            if windows:
                shares = self._shares_from(key, windows, samples)
                eased = np.where(shares > 0, low + shares * (full - low), within)
                np.minimum(needed, eased, out=needed)

        is_object = stand.of_cell and body.name in self._taught
        if is_object or body.loose or self._is_support(stand):
            low = TOUCH if part.role is Role.LOAD else 0.0
            ease("work", self._work, low, _GRAZE if part.role is Role.TOOL else low)
        if touches:
            own = [v[1:3] for v in plan.visits if is_object and body.name in v.names]
            own += [self.grips[step] for step in stand.grips]
            movable = body.loose or stand.grips
            ease(stand, own, 0.0, _ANY_DEPTH if movable else TOUCH)
        if plan.presses and part.role is not Role.LINK:
            ease((stand, "pressed"), self._presses_on(stand), _PRESSED, _ANY_DEPTH)
        first = self.at_start.get((part.name, stand))
        # The tool may start in touch with the cell, as after a step of contact.
        least = _ANY_DEPTH if body.loose else TOUCH if stand.of_cell else 0.0
        if first is not None and part.role is Role.LINK and 0 < part.frame <= _SHOULDER:
            np.minimum(needed, max(first, least) - _SLACK, out=needed)
        elif first is not None and first > least:
            ease("start", [(0.0, 0.0)], first - _SLACK, first - _SLACK)
        return needed

    def between(self, part: Part, link: Part) -> float:
        """Hulls that overlap at the start are wider than their links."""
        first = self.at_start.get((part.name, link.name), np.inf)
        return _ANY_DEPTH if first <= 0 else min(FROM_ITSELF, first / 2)

    def _shares_from(self, key: object, windows: Sequence[Window], samples: Samples) -> Array:
        """How far each sample is from the windows just before and after it, from 0 to 1."""
        if self._shares[0] is not samples:
            self._shares = samples, {}
        known, times, path = self._shares[1], samples.times, self._plan.path
        if key not in known:
            starts, ends = np.array(sorted(windows)).T
            ends = np.maximum.accumulate(ends)
            later = starts.searchsorted(times, side="right")
            edges = np.array([np.append(-np.inf, ends)[later], np.append(starts, np.inf)[later]])
            metres = norm(path.derivative(edges, 0)[..., :3] - samples.poses[:, :3])
            metres = np.where(np.isfinite(edges), metres, np.inf).min(axis=0)
            known[key] = np.minimum(metres / self._plan.object_radius, 1.0) * (times > edges[0])
        return known[key]

    def _presses_on(self, stand: Stand) -> list[Window]:
        """Unless the tool may touch it anyway, it has to face the force at an end of the step."""
        if stand not in self._pressed:
            plan, body = self._plan, stand.body
            touchable = body.clearance == 0 or (stand.of_cell and body.name in self._taught)
            self._pressed[stand] = []
            for press in plan.presses:
                ends = plan.path.poses(np.array(plan.span(press.step)))
                forces, within = rotate(ends[:, 3:], press.forces[[0, -1]]), plan.object_radius
                if touchable or any(
                    -distance.normal @ force > _UNDERNEATH * norm(force)
                    for end, force in zip(ends, forces, strict=True)
                    for distance in stand.distances_from(end[:3], within, self._ruler)
                ):
                    self._pressed[stand].append(plan.span(press.step))
        return self._pressed[stand]

    def _is_support(self, stand: Stand) -> bool:
        """Whether work is done on top of it."""
        if stand not in self._supports:
            plan = self._plan
            places = [each.now[:3] for each in plan.objects]
            places += [plan.goals[step][:3] for step in self.grips]
            corners = (each.body.corners for each in self._stands if each.grips)
            places += [points[points[:, 2].argmin()] for points in corners]
            self._supports[stand] = any(
                distance.normal[2] > _UNDERNEATH
                for place in places
                for distance in stand.distances_from(place, plan.object_radius, self._ruler)
            )
        return self._supports[stand]


def around_grip(plan: Plan, step: int) -> Window:
    """While the tool is within the object radius of a gripper event, in the steps on its sides."""
    bounds = np.concatenate([[0.0], plan.via_times, plan.via_times[-1:]])
    moved = norm(plan.goals[:, :3] - plan.goals[step, :3]) > plan.object_radius
    first = np.flatnonzero(np.append(True, moved[:step]))[-1]
    last = step + np.append(moved[step:], True).argmax()
    via, edges = plan.via_times[step], []
    for far in (bounds[max(first - 1, 0)], bounds[last + 1]):
        times = np.linspace(via, far, int(abs(far - via) / _SAMPLING) + 2)
        away = norm(plan.path.derivative(times, 0)[:, :3] - plan.goals[step, :3])
        edges.append(float(times[np.append(away[:-1] > plan.object_radius, True).argmax()]))
    return edges[0], edges[1]
