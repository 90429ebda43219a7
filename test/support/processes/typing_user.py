"""`pose-dmp` as a process of its own, against a rig's nodes."""

import json
import subprocess
import sys
from contextlib import contextmanager


@contextmanager
def started(rig, *arguments, **streams):
    command = [sys.executable, "-m", "pose_dmp_ros.cli", *map(str, arguments)]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
    process = subprocess.Popen([*command, "--namespace", rig.namespace], text=True, **streams)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def typed(rig, *arguments):
    """The exit code, and what it prints with --json."""
    with started(rig, *arguments, "--json") as process:
        out, err = process.communicate(timeout=60)
    assert "Traceback" not in err, err
    return process.returncode, json.loads(out)
