"""One Gazebo process, and the socket to the worker in it."""

import os
import re
import shutil
import signal
import socket
import struct
import subprocess
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from ...errors import PoseDmpError, PoseDmpWarning
from .install import WORKER, Gazebo

START_TIMEOUT = 90.0  # s
STEP_TIMEOUT = 30.0  # s; a dead server is noticed at once, so this is for one that hangs


class GazeboServer:
    def __init__(self, gazebo: Gazebo, folder: Path, view: bool) -> None:
        """Run `folder`/world.sdf. The folder is also the server's home, and takes its log."""
        environment = gazebo.environment() | {
            "HOME": str(folder),
            "GZ_HOMEDIR": str(folder),
            "GZ_IP": "127.0.0.1",
            "GZ_PARTITION": folder.name,
        }
        for name in ("GZ_RELAY", "DISPLAY"):
            environment.pop(name, None)
        if view:
            if not os.environ.get("DISPLAY", "").startswith(":"):
                raise PoseDmpError("--view needs a display on this machine, such as DISPLAY=:0")
            if not shutil.which("gz", path=environment.get("PATH")):
                raise PoseDmpError("--view needs Gazebo's command `gz` on the PATH")
            key = os.environ.get("XAUTHORITY") or Path.home() / ".Xauthority"
            environment |= {"DISPLAY": os.environ["DISPLAY"], "XAUTHORITY": str(key)}
        network = _own_network()
        command = [*network, "setpriv", "--pdeathsig", "KILL", gazebo.python, str(WORKER)]
        command += ["--own-network"] * bool(network) + ["--view"] * view

        self._log = folder / "gazebo.log"
        self._socket, theirs = socket.socketpair()
        self._worker = Connection(os.dup(self._socket.fileno()))
        self._wait_for(START_TIMEOUT)
        # Linux kills the server when the thread that started it ends, so that is one of our own.
        self._parent = ThreadPoolExecutor(1)
        with theirs, self._log.open("wb") as log:
            self._process = self._parent.submit(
                subprocess.Popen,
                command,
                cwd=folder,
                env=environment,
                stdin=theirs.fileno(),
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C reaches only us, and close() ends the whole group
            ).result()

    @property
    def pid(self) -> int:
        return self._process.pid

    def started(self) -> None:
        self._wait_for(STEP_TIMEOUT)

    def ask(self, *request: object) -> Any:
        """worker.py has the requests and their answers."""
        try:
            self._worker.send(request)
            return self._worker.recv()
        except BlockingIOError:
            silence = f"Gazebo gave no answer for {self._patience:g} s"
            raise PoseDmpError(silence + self.last_error()) from None
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1.0)
            status = self._process.returncode
            how = f"signal {-status}" if status and status < 0 else f"exit status {status}"
            raise PoseDmpError(f"Gazebo died ({how}){self.last_error()}") from None

    def close(self) -> None:
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._worker.close()
        self._socket.close()
        self._parent.shutdown()

    def last_error(self) -> str:
        text = re.sub(r"\x1b\[[\d;]*m", "", self._log.read_text(errors="replace")).strip()
        return f"; its last message was: {text.splitlines()[-1].strip()}" if text else ""

    def _wait_for(self, seconds: float) -> None:
        # The socket's own timeout, since asking `poll` first would slow each step.
        self._patience, span = seconds, struct.pack("ll", int(seconds), int(seconds % 1 * 1e6))
        for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
            self._socket.setsockopt(socket.SOL_SOCKET, option, span)


@cache
def _own_network() -> tuple[str, ...]:
    """Gazebo listens on every interface, so it gets a network that has only a loopback."""
    for rights in ([], ["--map-root-user"]):
        command = ("unshare", "--net", *rights)
        with suppress(OSError):
            if subprocess.run([*command, "true"], capture_output=True).returncode == 0:
                return command
    warnings.warn(
        "cannot give Gazebo a network of its own (that needs unshare and the right to make "
        "namespaces); it talks on loopback, but other machines can reach its ports",
        PoseDmpWarning,
        stacklevel=2,
    )
    return ()
