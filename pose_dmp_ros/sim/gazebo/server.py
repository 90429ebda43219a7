"""One gzserver process, and the socket to the lockstep plugin in it."""

import os
import re
import shutil
import signal
import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import numpy as np

from ...errors import PoseDmpError
from ...geometry.quaternion import Array
from .install import Gazebo

START_TIMEOUT = 90.0  # s
STEP_TIMEOUT = 30.0  # s; a dead server is noticed at once, so this is for one that hangs

_ROUTINE = re.compile(
    r"\s*$|\[(Msg|Wrn|Dbg)\]|Gazebo multi|Copyright|Released|http|ALSA|AL lib"
    r"|.*(RenderEngine|OpenAL)"
)
_VIRTUAL_DISPLAY = """Xvfb :99 -nolisten tcp -screen 0 640x480x24 &
while [ ! -e /tmp/.X11-unix/X99 ]; do kill -0 $!; sleep 0.1; done
export DISPLAY=:99"""


class GazeboServer:
    def __init__(self, gazebo: Gazebo, folder: Path, view: bool, camera: bool) -> None:
        """Run `folder`/world.sdf. The folder is also the server's home, and takes its log."""
        if not os.environ.get("DISPLAY", "").startswith(":") and (
            view or (camera and gazebo.root is None)
        ):
            what = "--view" if view else "--video with an installed Gazebo"
            raise PoseDmpError(f"{what} needs a display on this machine, such as DISPLAY=:0")
        shutil.copy(gazebo.plugin(), folder / "liblockstep.so")
        environment = gazebo.environment() | _settings(gazebo, folder)
        # The system names the libraries' folder, which differs between processors.
        script = [
            "libraries=$(pkg-config --variable=libdir gazebo)",
            'export GAZEBO_PLUGIN_PATH="$PWD:$libraries/gazebo-11/plugins"',
            'export OGRE_RESOURCE_PATH="$(pkg-config --variable=plugindir OGRE)"',
        ]
        if view:
            environment["DISPLAY"] = os.environ["DISPLAY"]
            script.append("setpriv --pdeathsig KILL gzclient &")
        elif camera and gazebo.root is not None:
            script.append(_VIRTUAL_DISPLAY)
        elif not camera:
            environment.pop("DISPLAY", None)
        with suppress(OSError):  # the key to the display, which would be lost with the home folder
            key = os.environ.get("XAUTHORITY") or Path.home() / ".Xauthority"
            shutil.copy(key, folder / ".Xauthority")
        script.append(f"exec gzserver --verbose --seed 1 {'--lockstep' * camera} world.sdf")

        self._log = folder / "gazebo.log"
        self._socket, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._socket.settimeout(START_TIMEOUT)
        # Linux kills the server when the thread that started it ends, so that is one of our own.
        self._parent = ThreadPoolExecutor(1)
        with theirs, self._log.open("wb") as log:
            self._process = self._parent.submit(
                subprocess.Popen,
                gazebo.command("\n".join(script), folder, share_display=view),
                env=environment,
                stdin=theirs.fileno(),
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C reaches only us, and close() ends the whole group
            ).result()

    @property
    def pid(self) -> int:
        return self._process.pid

    def first_state(self) -> Array:
        state = self.exchange(None)
        self._socket.settimeout(STEP_TIMEOUT)
        return state

    def exchange(self, torques: Array | None) -> Array:
        """Step once with these torques, and return the state as lockstep_plugin.cc lays it out."""
        try:
            if torques is not None:
                self._socket.send(torques.tobytes(), socket.MSG_NOSIGNAL)
            message = self._socket.recv(1 << 16)
        except TimeoutError:
            waited = self._socket.gettimeout()
            raise PoseDmpError(f"Gazebo gave no answer for {waited:g} s{self._fault()}") from None
        except ConnectionError:
            message = b""
        if not message:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1.0)
            status = self._process.returncode
            how = f"signal {-status}" if status and status < 0 else f"exit status {status}"
            raise PoseDmpError(f"Gazebo died ({how}){self._fault()}")
        return np.frombuffer(message)

    def close(self) -> None:
        # The plugin ends the server when the socket ends, which leaves no orphan to be reaped.
        self._socket.shutdown(socket.SHUT_WR)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2.0)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._socket.close()
        self._parent.shutdown()

    def _fault(self) -> str:
        """The log's last line that is not routine."""
        text = re.sub(r"\x1b\[[\d;]*m", "", self._log.read_text(errors="replace"))
        faults = [line for line in text.splitlines() if not _ROUTINE.match(line)]
        return f"; its last message was: {faults[-1].strip()}" if faults else ""


def _settings(gazebo: Gazebo, folder: Path) -> dict[str, str]:
    """In place of Gazebo's setup.sh, which names an online model database."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    home = gazebo.seen_as(folder)
    return {
        "HOME": str(home),
        "XAUTHORITY": str(home / ".Xauthority"),
        "GAZEBO_MASTER_URI": f"http://127.0.0.1:{port}",
        "GAZEBO_IP": "127.0.0.1",
        "IGN_IP": "127.0.0.1",
        "IGN_PARTITION": f"pose_dmp_ros_{port}",
        "GAZEBO_MODEL_DATABASE_URI": "",
        "GAZEBO_MODEL_PATH": str(home),
        "GAZEBO_RESOURCE_PATH": f"{home}:{gazebo.prefix}/share/gazebo-11",
    }
