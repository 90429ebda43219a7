"""`pose-dmp demo`: start what sugar_sim.launch.py starts, where `launch` is not installed."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

from ..errors import PoseDmpError
from ..files.library import Library
from ..sim.loopback import loopback_environment
from ..sim.node_parameters import COMPENSATION, GENTLE_RETIMING, GRIPPER_PATIENCE, GRIPPER_PROFILE
from ..tasks.task import make_task, steps_of
from .simulation_job import Job, read_job

_PASSED_ON = (
    "sim",
    "arm",
    "payload",
    "no_block",
    "view",
    "strategy",
    "time_scale",
    "timing",
    "json",
)
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def run(args: Namespace) -> int:
    prefix, began = _install_prefix(), time.time()
    config = prefix / "share/pose_dmp_ros/config"
    job = read_job(args, needs_ids=not args.serve)
    for number in _STOP_SIGNALS:  # a shell starts its background jobs with SIGINT ignored
        signal.signal(number, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="pose_dmp_demo_") as folder:
        settings = Path(folder, "settings.yaml")
        # JSON is YAML in which text always stays text.
        document = {"/**": {"ros__parameters": _parameters(args, job, folder)}}
        settings.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
        namespace, client = f"/demo_{os.getpid()}", "demo"
        if args.serve:
            namespace, client = "/sim", "announcer"
            if args.library is None:
                Library(folder).save(*job.primitives)
        arguments = ["--ros-args", "-r", f"__ns:={namespace}", "-r", "/clock:=clock"]
        for file in (config / "sugar_sim.yaml", settings):
            arguments += ["--params-file", str(file)]
        commands = [
            [sys.executable, str(prefix / "lib/pose_dmp_ros" / node), *arguments, *own]
            for node, own in _own_arguments(args, job, config).items()
        ]
        commands.append([sys.executable, "-m", f"pose_dmp_ros.nodes.client.{client}", *arguments])
        code = _run_together(commands, os.environ | loopback_environment(config))
    if os.path.exists(args.picture) and os.path.getmtime(args.picture) > began:
        print(f"picture: {args.picture}", file=sys.stderr)
    return code


def _install_prefix() -> Path:
    for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep):
        if Path(prefix, "lib/pose_dmp_ros/merger").exists():
            return Path(prefix)
    raise PoseDmpError(
        "the demo needs the ROS 2 package: source its colcon workspace, or run ./dev demo in the "
        "checkout. `pose-dmp simulate` runs the same task without ROS"
    )


def _parameters(args: Namespace, job: Job, folder: str) -> dict[str, Any]:
    make_task(steps_of(job.primitives), {"strategy": args.strategy, "time_scale": args.time_scale})
    parameters = {key: getattr(args, key) for key in _PASSED_ON}
    parameters |= {f"move.{name}": move for name, move in job.moves.items()}
    if frames := [primitive.frame for primitive in job.primitives if primitive.frame]:
        parameters["frame_id"] = frames[0]
    return parameters | {
        "picture": str(args.picture),
        "video": str(args.video or ""),
        "library_path": folder if args.library is None else str(args.library),
        "primitive_ids": json.dumps(args.ids),
        "keep_timing": json.dumps(job.keep_timing),
        "stop_after": json.dumps(job.stop_after),
        "goal_options": json.dumps({"objects": job.objects, "gripper": job.gripper}),
        "start_mode": int(job.start_mode),
        "scene": job.scene_name,
        "start_pose": job.scene.start_pose.tolist(),
    }


def _own_arguments(args: Namespace, job: Job, config: Path) -> dict[str, list[str]]:
    """By node, in the order in which they start."""

    def flags(parameters: dict[str, Any]) -> list[str]:
        return [word for name, value in parameters.items() for word in ("-p", f"{name}:={value}")]

    sequencer, merger = [], flags({"use_sim_time": "true"})
    if job.scene.pick_place:
        sequencer += ["--params-file", str(config / GRIPPER_PROFILE), *flags(GRIPPER_PATIENCE)]
    if args.compensate:
        sequencer += flags(GENTLE_RETIMING)
        merger += flags(COMPENSATION)
    return {"simulated_arm": [], "primitive_library": [], "sequencer": sequencer, "merger": merger}


def _run_together(commands: list[list[str]], environment: dict[str, str]) -> int:
    """Run until one ends, then end them all. The last one has stdout and gives the exit code."""
    processes: list[subprocess.Popen[bytes]] = []
    try:
        for command in commands:
            output = None if command is commands[-1] else sys.stderr.fileno()
            processes.append(
                subprocess.Popen(command, env=environment, stdout=output, preexec_fn=_end_with_us)
            )
        while all(process.poll() is None for process in processes):
            time.sleep(0.05)
        if processes[-1].poll() is None:
            time.sleep(1.5)  # for a goal under way to end with its reason
        code = processes[-1].poll()
        return 1 if code is None else code
    finally:
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        for process in processes:
            process.terminate()
        for process in processes:
            try:
                process.wait(timeout=15)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _end_with_us() -> None:
    os.setsid()  # Ctrl-C comes to us alone, so a node that is still starting prints no traceback
    set_parent_death_signal = 1
    ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGTERM)
