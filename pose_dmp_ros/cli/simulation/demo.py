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

from ...errors import PoseDmpError
from ...files.library import Library
from ...sim.built_in import EXAMPLES
from ...sim.goal import taught_objects
from ...sim.loopback import loopback_environment
from ...sim.planner_cell import write_planner_cell
from .job import Job, read_job

_NODES = ("simulated_arm", "primitive_library", "sequencer", "merger")  # in the order of starting
_PASSED_ON = ("sim", "arm", "payload", "no_block", "view", "json")
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def run(args: Namespace) -> int:
    prefix, began = _install_prefix(), time.time()
    config = prefix / "share/pose_dmp_ros/config"
    job = read_job(args, args.serve)
    for number in _STOP_SIGNALS:  # a shell starts its background jobs with SIGINT ignored
        signal.signal(number, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="pose_dmp_demo_") as folder:
        shared = ["--ros-args", "-r", "/clock:=clock"]
        if args.serve:
            client, shared = "announcer", [*shared, "-r", "__ns:=/sim"]
        else:
            client, shared = "demo", [*shared, "-r", f"__ns:=/demo_{os.getpid()}", "-r", "/tf:=tf"]
        commands = []
        for node, values in parameters_by_node(args, job, folder, client).items():
            # JSON is YAML in which text always stays text.
            document = {"/**": {"ros__parameters": values}}
            settings = Path(folder, f"{node}.yaml")
            settings.write_text(json.dumps(document, ensure_ascii=False), encoding="utf-8")
            program = [str(prefix / "lib/pose_dmp_ros" / node)]
            if node == client:
                program = ["-m", f"pose_dmp_ros.nodes.client.{client}"]
            files = [
                "--params-file",
                str(config / "sugar_sim.yaml"),
                "--params-file",
                str(settings),
            ]
            commands.append([sys.executable, *program, *shared, *files])
        code = _run_together(commands, os.environ | loopback_environment(config))
    if os.path.exists(args.picture) and os.path.getmtime(args.picture) > began:
        print(f"picture: {args.picture}", file=sys.stderr)
    return code


def parameters_by_node(args: Namespace, job: Job, folder: str, *more: str) -> dict[str, Any]:
    """In the order of starting. The files that they name are written to the folder."""
    common = _parameters(args, job, folder)
    # A built-in task in its own scene is learned by the library node, as part of the show.
    if job.own_primitives or (args.task or job.example) != job.example or args.serve:
        common["task"] = f"{folder}/task.yaml"
        Path(common["task"]).write_text(job.task_text, encoding="utf-8")
        if args.library is None and job.task.primitives:
            Library(common["library_path"]).save(*job.task.primitives)
    own = job.parameters | {"sequencer": job.parameters["sequencer"] | _cell(job, folder)}
    return {node: common | own.get(node, {}) for node in (*_NODES, *more)}


def _install_prefix() -> Path:
    for prefix in os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep):
        if Path(prefix, "lib/pose_dmp_ros/merger").exists():
            return Path(prefix)
    raise PoseDmpError(
        "the demo needs the ROS 2 package: source its colcon workspace, or run ./dev demo in the "
        "checkout. `pose-dmp simulate` runs the same task without ROS"
    )


def _parameters(args: Namespace, job: Job, folder: str) -> dict[str, Any]:
    scene, task = job.scene, job.task
    parameters = {key: getattr(args, key) for key in _PASSED_ON}
    parameters |= {key: str(getattr(args, key) or "") for key in ("picture", "video", "log")}
    objects = dict.fromkeys(taught_objects(task))
    objects |= {n: at.pose.tolist() for n, at in task.objects.items() if at.pose is not None}
    # As pairs, since JSON would turn a step's number into text.
    options = job.options | {"gripper": list(job.options.get("gripper", {}).items())}
    return parameters | {
        "frame_id": task.frame or scene.robot.arm.base,
        "library_path": f"{folder}/library" if args.library is None else str(args.library),
        "goal_options": json.dumps(options),
        "force_sensor": not args.no_force_sensor and (args.serve or task.feels),
        "scene": job.example,
        "cell": job.cell_file,
        "moves": json.dumps(job.moves),
        "objects": json.dumps(objects),
        "start_pose": scene.start_pose.tolist(),
    }


def _cell(job: Job, folder: str) -> dict[str, str]:
    """To avoid, the sequencer needs a built-in scene's bodies too, and the simulation's Panda."""
    built_in = job.task.avoid and job.example in EXAMPLES and EXAMPLES[job.example].cell
    if not (file := job.cell_file or built_in):
        return {}
    copy = Path(folder, "cell.yaml")
    write_planner_cell(Path(file).expanduser(), job.scene.cell, job.task.avoid, copy)
    return {"cell": str(copy)}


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
