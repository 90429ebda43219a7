"""Read a program's joints, in plain floats for the tick."""

from math import inf

from ...geometry.path import Path
from ...geometry.pose import Floats


class CurveReader:
    def __init__(self, curve: Path) -> None:
        self.curve = curve
        self._start = self._end = inf
        self._piece: list[list[float]] = []

    def at(self, time: float) -> Floats:
        if not self._start <= time < self._end:
            curve = self.curve
            index = int(curve.pieces_at(time))
            self._start, self._end = curve.breaks[index : index + 2].tolist()
            self._piece = curve.coefficients[index].T.tolist()
            if time >= self._end:  # it stays at its end
                ends = curve.derivative(self._end, 0).tolist()
                self._start, self._end = self._end, inf
                self._piece = [[value, 0.0, 0.0, 0.0, 0.0, 0.0] for value in ends]
        t = time - self._start
        return [
            a + t * (b + t * (c + t * (d + t * (e + t * f)))) for a, b, c, d, e, f in self._piece
        ]
