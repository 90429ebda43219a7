"""Plan in other processes, so that no plan holds up the heartbeat, and any can be dropped."""

import os
import pickle
import select
import signal
import socket
import threading
import time
import traceback
from contextlib import suppress
from typing import Any

from ...executive.commands import Compute
from ...executive.events import Answered
from ...executive.in_process import answer_to
from ...faults import Code, Fault

_MOST_AT_ONCE = 4
_NICENESS = 5
_LONG = 2.0  # s; after such a job a worker ends, to give its memory back


class Workers:
    """To be made before any thread starts: it forks the process that all workers fork from."""

    def __init__(self) -> None:
        self._parent, theirs = socket.socketpair()
        if os.fork() == 0:
            self._parent.close()
            _fork_workers(theirs)
        theirs.close()
        self._room = threading.Semaphore(_MOST_AT_ONCE)
        self._idle = [self._new_worker()]

    def run(self, call: Compute, dropped: threading.Event) -> Answered:
        """Blocks. A worker ends as its socket closes."""
        with self._room:
            try:
                worker = self._idle.pop()
            except IndexError:
                worker = self._new_worker()
            began, answer = time.monotonic(), (None, None, ())
            try:
                _send(worker, call)
                while not dropped.is_set():
                    if select.select([worker], [], [], 0.05)[0]:
                        answer = _receive(worker)
                        break
            except (OSError, EOFError, pickle.UnpicklingError):
                worker.close()
                cause = "the planning process has died; is there enough memory?"
                return Answered(call, error=Fault(Code.INTERNAL_ERROR, cause))
            if dropped.is_set() or self._idle or time.monotonic() - began > _LONG:
                worker.close()
            else:
                self._idle.append(worker)
            return Answered(call, *answer)

    def _new_worker(self) -> socket.socket:
        ours, theirs = socket.socketpair()
        with theirs:
            socket.send_fds(self._parent, [b"w"], [theirs.fileno()])
        return ours


def _fork_workers(sequencer: socket.socket) -> None:
    # A signal to the whole group is for the sequencer, which first brakes the arm.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD):
        signal.signal(number, signal.SIG_IGN)
    os.nice(_NICENESS)
    try:
        while sockets := socket.recv_fds(sequencer, 1, 1)[1]:
            if os.fork() == 0:
                sequencer.close()
                _work(socket.socket(fileno=sockets[0]))
            os.close(sockets[0])
    finally:
        os._exit(0)


def _work(sequencer: socket.socket) -> None:
    def end_with_the_socket() -> None:
        hang_up = select.poll()
        hang_up.register(sequencer, select.POLLHUP)
        hang_up.poll()
        os._exit(0)

    threading.Thread(target=end_with_the_socket, daemon=True).start()
    with suppress(OSError, EOFError):
        while True:
            call = _receive(sequencer)
            answer = answer_to(call, call.job)
            if answer.error and not isinstance(answer.error, ValueError):
                traceback.print_exception(answer.error)
            _send(sequencer, (answer.value, answer.error, answer.warnings))
    os._exit(0)


def _send(to: socket.socket, value: Any) -> None:
    with to.makefile("wb") as stream:  # large arrays then go out uncopied
        pickle.dump(value, stream, pickle.HIGHEST_PROTOCOL)


def _receive(source: socket.socket) -> Any:
    with source.makefile("rb") as stream:
        return pickle.load(stream)
