"""The tool's pose and the force that it applies, from the physics, as CSV."""

from collections.abc import Iterable
from pathlib import Path

from ...errors import PoseDmpError


class Log:
    def __init__(self, path: Path) -> None:
        try:
            self._file = path.open("w", encoding="utf-8")
        except OSError as error:
            raise PoseDmpError(f"cannot write the log {path}: {error.strerror}") from error
        self._file.write("t,x,y,z,qx,qy,qz,qw,fx,fy,fz\n")

    def add(self, time: float, pose: Iterable[float], force: Iterable[float]) -> None:
        self._file.write(f"{time:.3f},{','.join(f'{x:.9g}' for x in (*pose, *force))}\n")

    def close(self) -> None:
        self._file.close()
