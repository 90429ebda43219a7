"""Runs Gazebo's server in lockstep with the process at the other end of its standard input.

This is a script for the Python that has Gazebo's bindings, so it imports nothing of the package.
With `--check`, its exit status says whether this Python has them.
"""

import ctypes
import fcntl
import importlib
import importlib.util
import os
import re
import socket
import struct
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any

# The simulator's, the maths' and the log's modules in Harmonic, Ionic and Jetty.
RELEASES = [("sim8", "math7", "common5"), ("sim9", "math8", "common6"), ("sim", "math", "common")]
_CALLBACK = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_void_p, ctypes.c_void_p
)


def installed_release() -> tuple[str, ...] | None:
    if importlib.util.find_spec("gz") is None:
        return None
    return next((names for names in RELEASES if importlib.util.find_spec(f"gz.{names[0]}")), None)


class Transport:
    """Gazebo's topics as bytes, through its C interface: conda-forge has no bindings for them."""

    def __init__(self) -> None:
        with open("/proc/self/maps") as maps:
            loaded = re.findall(r"/.*/libgz-transport\d*\.so.*", maps.read())
        self._library = ctypes.CDLL(loaded[0])
        self._library.gzTransportNodeCreate.restype = ctypes.c_void_p
        self._node = ctypes.c_void_p(self._library.gzTransportNodeCreate(None))
        self._callbacks: list[Any] = []

    def subscribe(self, topic: str, take: Callable[[bytes], None]) -> None:
        callback = _CALLBACK(lambda data, size, _kind, _user: take(ctypes.string_at(data, size)))
        self._callbacks.append(callback)
        self._library.gzTransportSubscribe(self._node, topic.encode(), callback, None)

    def unsubscribe(self, topic: str) -> None:
        self._library.gzTransportUnsubscribe(self._node, topic.encode())


class Lockstep:
    """Before each step it sends the state, and answers requests until one brings the forces."""

    def __init__(self, sim: Any, client: Connection) -> None:
        self._sim, self._client = sim, client
        self._joints: list[Any] = []
        self._contacts: list[bytes] = []
        self._ticks: SimpleQueue[bytes] = SimpleQueue()
        self._frames, self._frame = 0, b""
        self._new_frame = threading.Condition()
        self._transport = Transport()
        self._transport.subscribe("/world/cell/clock", self._ticks.put)
        self._transport.subscribe("/camera", self._keep_frame)
        self.watch("/contacts/arm")

    def before_step(self, info: Any, world: Any) -> None:
        try:
            # One thread delivers all topics in order, so the last step's contacts precede the tick.
            self._ticks.get()
            if not info.paused:
                self._world = world
                self._exchange(world)
        except (EOFError, ConnectionError):
            os._exit(0)
        except BaseException:  # Gazebo would log it and go on
            traceback.print_exc()
            os._exit(1)

    def _exchange(self, world: Any) -> None:
        if not self._joints:
            self._client.send(self._find_parts(world))
        else:
            positions = [joint.position(world)[0] for joint in self._joints]
            speeds = [joint.velocity(world)[0] for joint in self._joints]
            self._client.send((positions, speeds, self._contacts))
            self._contacts.clear()
        while (request := self._client.recv())[0] != "step":
            self._client.send(getattr(self, request[0])(*request[1:]))
        for joint, force in zip(self._joints, request[1], strict=True):
            joint.set_force(world, [force])

    def _find_parts(self, world: Any) -> dict[int, tuple[str, str, str]]:
        """Gives the names of each collision's model, link and itself, by its entity."""
        sim, (joints, self._loose, solids) = self._sim, self._client.recv()
        models = sim.World(sim.world_entity(world))

        def model(name: str) -> Any:
            return sim.Model(models.model_by_name(world, name))

        self._joints = [sim.Joint(model("arm").joint_by_name(world, name)) for name in joints]
        for joint in self._joints:
            joint.enable_position_check(world, True)
            joint.enable_velocity_check(world, True)
        self._loose = [sim.Link(model(name).link_by_name(world, "link")) for name in self._loose]
        return {
            sim.Link(model(owner).link_by_name(world, link)).collision_by_name(world, name): (
                owner,
                link,
                name,
            )
            for owner, link, name in solids
        }

    def poses(self) -> list[tuple[float, ...]]:
        poses = [link.world_pose(self._world) for link in self._loose]
        turns = [pose.rot() for pose in poses]
        return [
            (p.x(), p.y(), p.z(), q.x(), q.y(), q.z(), q.w())
            for p, q in zip(poses, turns, strict=True)
        ]

    def watch(self, topic: str) -> None:
        self._transport.subscribe(topic, self._contacts.append)

    def ignore(self, topic: str) -> None:
        self._transport.unsubscribe(topic)

    def frame(self, after: int, patience: float) -> tuple[int, bytes]:
        """The camera's newest picture and its number, once that is higher than `after`."""
        with self._new_frame:
            self._new_frame.wait_for(lambda: self._frames > after, patience)
            return self._frames, self._frame

    def _keep_frame(self, message: bytes) -> None:
        with self._new_frame:
            self._frames, self._frame = self._frames + 1, message
            self._new_frame.notify()


def _raise_loopback() -> None:
    set_flags, up_loopback_running = 0x8914, 0x49
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, set_flags, struct.pack("16sH22x", b"lo", up_loopback_running))


def main(options: list[str]) -> int:
    release = installed_release()
    if release is None or "--check" in options:
        return int(release is None)
    if "--own-network" in options:
        _raise_loopback()
    if "--view" in options:
        window = ["setpriv", "--pdeathsig", "KILL", "gz", "sim", "-g"]
        subprocess.Popen(window, stdin=subprocess.DEVNULL)
    _, common, sim = (importlib.import_module(f"gz.{release[i]}") for i in (1, 2, 0))
    common.set_verbosity(1)
    lockstep = Lockstep(sim, Connection(sys.stdin.fileno()))
    fixture = sim.TestFixture(os.path.abspath("world.sdf"))
    fixture.on_pre_update(lockstep.before_step)
    fixture.finalize()
    fixture.server().run(True, 0, False)
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
