"""Finds a Python that has Gazebo's bindings: an installed one, or that of `./dev gazebo`."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ...errors import PoseDmpError

WORKER = Path(__file__).with_name("worker.py")


@dataclass(frozen=True)
class Gazebo:
    python: str
    prefix: Path | None = None  # of the one in the cache

    def environment(self) -> dict[str, str]:
        """An installed Gazebo gets the user's environment, which would mislead the cached one."""
        if self.prefix is None:
            return dict(os.environ)
        return {
            "PATH": f"{self.prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
            "CONDA_PREFIX": str(self.prefix),
            "OGRE2_RESOURCE_PATH": str(self.prefix / "lib/OGRE-Next"),
        }


def find_gazebo() -> Gazebo:
    cache_folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    prefix = cache_folder / "pose_dmp_ros/harmonic"
    on_path = [shutil.which("python3", path=folder) for folder in os.get_exec_path()]
    pythons = dict.fromkeys([sys.executable, *filter(None, on_path)])
    if installed := next(filter(_has_bindings, pythons), None):
        gazebo = Gazebo(installed)
    elif (prefix / ".ready").exists():
        gazebo = Gazebo(str(prefix / "bin/python"), prefix)
    else:
        raise PoseDmpError(
            "no Python has the bindings of Gazebo Harmonic: run `./dev gazebo` in the checkout "
            "(3 GB from conda-forge, without root), or install the package python3-gz-sim8"
        )
    if not shutil.which("setpriv"):
        raise PoseDmpError("running Gazebo needs setpriv, from util-linux 2.33 or later")
    return gazebo


@cache
def _has_bindings(python: str) -> bool:
    return subprocess.run([python, WORKER, "--check"], capture_output=True).returncode == 0
