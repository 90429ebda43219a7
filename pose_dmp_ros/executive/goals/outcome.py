"""How a goal has ended."""

from dataclasses import dataclass, field

from ...errors import PoseDmpError
from ...faults import Code, code_of
from ...geometry.pose import Floats
from .jobs import Planned


@dataclass
class Outcome:
    error: Exception | None = None
    warnings: list[str] = field(default_factory=list)
    planned: Planned | None = None  # None if it ended before it was planned
    frame: str = ""
    duration: float = 0.0  # s: as it ran or, for a plan alone, as planned
    peaks: dict[str, float] = field(default_factory=dict)  # live changes and retries included
    following: Floats = ()  # the two lags, and the RMS and largest errors
    forces: Floats = ()  # N: the mean while it pressed, and the peak

    @property
    def code(self) -> Code:
        return code_of(self.error) if self.error else Code.SUCCESS

    @property
    def message(self) -> str:
        """The cause, or after a success the warnings."""
        if self.error and not isinstance(self.error, PoseDmpError):
            return repr(self.error)
        return str(self.error or "; ".join(dict.fromkeys(self.warnings)))

    def add_peaks(self, peaks: dict[str, float]) -> None:
        self.peaks = {name: max(peak, self.peaks.get(name, 0.0)) for name, peak in peaks.items()}
