"""Finds Gazebo Classic, installed or in the cache, and builds the lockstep plugin for it.

`python3 -m pose_dmp_ros.sim.gazebo.install` builds the plugin ahead of the first run.
"""

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...errors import PoseDmpError, PoseDmpWarning

PLUGIN_SOURCE = Path(__file__).with_name("lockstep_plugin.cc")
_BUILD = (
    "g++ -std=c++17 -O1 -shared -fPIC plugin.cc -o plugin.so $(pkg-config --cflags --libs gazebo)"
)
_LOOPBACK_UP = "ip link set lo up"


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "pose_dmp_ros")


@dataclass(frozen=True)
class Gazebo:
    prefix: Path  # holds bin/gzserver
    root: Path | None = None  # the Debian folder that it runs in; None for an installed one

    def seen_as(self, folder: Path) -> Path:
        """The path that a command's working folder has for Gazebo."""
        return folder if self.root is None else Path("/tmp")

    def command(self, script: str, folder: Path, share_display: bool = False) -> list[str]:
        """Runs a shell script beside Gazebo, in a folder. It is killed when its parent ends."""
        tied = ["setpriv", "--pdeathsig", "KILL"]
        script = f"cd {shlex.quote(str(self.seen_as(folder)))}\n{script}"
        if self.root is None and not _can_leave_network():
            return [*tied, "sh", "-ec", script]
        script = f"{_LOOPBACK_UP}\n{script}"
        if self.root is None:
            return [*tied, *_own_network(), "sh", "-ec", script]
        # Mounts and processes end with these namespaces.
        unshare = [*_own_network(), "--mount", "--pid", "--fork", "--kill-child"]
        unshare.append(f"--mount-proc={self.root}/proc")
        enter = ['mount --rbind /dev "$1/dev"', 'mount --bind "$2" "$1/tmp"']
        if share_display:
            enter += ['mkdir "$2/.X11-unix"', 'mount --bind /tmp/.X11-unix "$1/tmp/.X11-unix"']
        enter.append('PATH=/usr/sbin:/usr/bin:/sbin:/bin exec chroot "$1" sh -ec "$3"')
        arguments = [str(self.root), str(folder), script]
        return [*tied, *unshare, "sh", "-ec", "\n".join(enter), "sh", *arguments]

    def environment(self) -> dict[str, str]:
        """An installed Gazebo gets the user's environment; the cached one has no use for it."""
        return (
            dict(os.environ) if self.root is None else {"PATH": os.environ.get("PATH", os.defpath)}
        )

    def plugin(self) -> Path:
        """The plugin's library, built once for each source text and Gazebo."""
        server = (self.root or Path("/")) / self.prefix.relative_to("/") / "bin/gzserver"
        identity = PLUGIN_SOURCE.read_bytes() + os.fsencode(server.resolve())
        library = cache_folder() / f"lockstep_{hashlib.sha256(identity).hexdigest()[:12]}.so"
        if library.exists():
            return library
        print("Building the Gazebo plugin, once; this takes about half a minute.", file=sys.stderr)
        library.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=library.parent) as name:
            shutil.copy(PLUGIN_SOURCE, Path(name, "plugin.cc"))
            command = self.command(_BUILD, Path(name))
            built = subprocess.run(command, env=self.environment(), capture_output=True, text=True)
            if built.returncode != 0:
                needs = (
                    "namespaces: run as root" if self.root else "g++, pkg-config and libgazebo-dev"
                )
                fault = " ".join(built.stderr.strip().splitlines()[:3])
                raise PoseDmpError(f"cannot build the Gazebo plugin ({fault}); it needs {needs}")
            Path(name, "plugin.so").replace(library)
        return library


def find_gazebo() -> Gazebo:
    root = cache_folder() / "gazebo"
    if installed := shutil.which("gzserver"):
        gazebo = Gazebo(Path(installed).resolve().parents[1])
    elif (root / ".ready").exists():
        gazebo = Gazebo(Path("/usr"), root)
    else:
        raise PoseDmpError(
            "Gazebo Classic is not installed: run `./dev gazebo` in the checkout (root, 2.5 GB, "
            "about 5 minutes), or install the packages gazebo and libgazebo-dev"
        )
    if not shutil.which("setpriv"):
        raise PoseDmpError("running Gazebo needs setpriv, from util-linux 2.33 or later")
    return gazebo


def _own_network() -> list[str]:
    """Gazebo listens on every interface, so it gets a network that has only a loopback."""
    return ["unshare", "--net", *([] if os.geteuid() == 0 else ["--map-root-user"])]


@cache
def _can_leave_network() -> bool:
    trial = subprocess.run(
        f"{shlex.join(_own_network())} {_LOOPBACK_UP}", shell=True, capture_output=True
    )
    if trial.returncode != 0:
        warnings.warn(
            "cannot give Gazebo a network of its own (that needs unshare, ip and the right to make "
            "namespaces); it talks on loopback, but other machines can reach its ports",
            PoseDmpWarning,
            stacklevel=2,
        )
    return trial.returncode == 0


if __name__ == "__main__":
    try:
        find_gazebo().plugin()
    except PoseDmpError as error:
        sys.exit(f"error: {error}")
