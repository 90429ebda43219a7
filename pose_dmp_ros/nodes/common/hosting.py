"""Run a node as a process: its callbacks in one thread, and its own work in the main one."""

import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from ...errors import PoseDmpError, PoseDmpWarning
from .parameters.declaring import Parameter, declare_parameters, guards_in
from .parameters.files import namespaced_arguments, report_unmatched_sections
from .transport import prefer_udp

Result = TypeVar("Result")

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_thread = threading.local()  # `notes` collects the warnings of the call that it serves


class HostedNode(Node):
    def __init__(self, name: str, parameters: list[Parameter]) -> None:
        # Declared automatically at first, so that a misspelt name can be noticed.
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.values = declare_parameters(self, parameters)
        report_unmatched_sections(self, sys.argv, guards_in(self.values))
        self.stopping = False
        warnings.simplefilter("always", PoseDmpWarning)
        warnings.showwarning = self._show_warning

    def work(self) -> int:
        """Runs in the main thread until `stopping` is set. Returns the exit code."""
        while not self.stopping:
            time.sleep(0.05)
        return 0

    async def in_thread(self, job: Callable[[], Result]) -> Result:
        """For a callback that takes long: the other callbacks go on meanwhile."""
        outcome, executor = Future(), self.executor

        def run() -> None:
            try:
                outcome.set_result(job())
            except Exception as error:
                outcome.set_exception(error)
            executor.wake()

        threading.Thread(target=run, daemon=True).start()
        return await outcome

    async def answer(self, response: Any, job: Callable[[], object]) -> Any:
        """Do a service's job in a thread. Errors and warnings become its success and message."""
        notes: list[str] = []

        def run() -> None:
            with noting_warnings(notes):
                job()

        try:
            await self.in_thread(run)
            response.success = True
        except (PoseDmpError, OSError) as error:
            notes.insert(0, str(error))
        except Exception as error:
            traceback.print_exc()
            notes.insert(0, f"internal error: {error!r}")
        response.message = "; ".join(notes).encode(errors="replace").decode()
        return response

    def _show_warning(self, message: object, *_: object, **__: object) -> None:
        getattr(_thread, "notes", []).append(str(message))
        self.get_logger().warning(str(message).encode(errors="replace").decode())


@contextmanager
def noting_warnings(notes: list[str] | None = None) -> Iterator[list[str]]:
    """Collects the warnings of this thread, which a HostedNode logs as well."""
    _thread.notes = [] if notes is None else notes
    try:
        yield _thread.notes
    finally:
        del _thread.notes


def run_node(make: Callable[[], HostedNode]) -> int:
    signals: list[int] = []
    nodes: list[HostedNode] = []

    def stop(number: int, _frame: object) -> None:
        signals.append(number)
        for node in nodes:
            node.stopping = True

    for number in _STOP_SIGNALS:
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            signal.signal(number, stop)
    try:
        prefer_udp()
        with namespaced_arguments(sys.argv) as arguments:
            # rclpy's own handlers would shut ROS down at once, before the arm has been braked.
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        nodes.append(make())
        if guards := guards_in(nodes[0].values):
            in_force = ", ".join(f"{name}={value}" for name, value in guards.items())
            nodes[0].get_logger().info(f"in force: {in_force}")
        with Spinner(nodes[0]):
            return 0 if signals else nodes[0].work()
    except (PoseDmpError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    finally:
        # After Ctrl-C, launch sends a second signal, which would kill an exiting interpreter.
        for number in _STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        for node in nodes:
            node.destroy_node()
        rclpy.try_shutdown()


class Spinner:
    """Runs a node's callbacks in a thread of their own."""

    def __init__(self, node: Node) -> None:
        self._executor = SingleThreadedExecutor(context=node.context)
        self._executor.add_node(node)
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._executor.create_task(lambda: None)  # wake() alone would not end spin_once
        self._thread.join()
        self._executor.shutdown()

    def __enter__(self) -> "Spinner":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _spin(self) -> None:
        context = self._executor.context
        while not self._closing and context.ok():
            try:
                self._executor.spin_once()
            except Exception:
                # Such as a reply to a caller that has gone. The other callers still need us.
                if context.ok():
                    traceback.print_exc()
                    time.sleep(0.01)
