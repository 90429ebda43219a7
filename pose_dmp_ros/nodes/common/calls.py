"""Call a service from a thread that is not the executor's, and never wait for ever."""

import threading
import time
from collections.abc import Callable
from typing import Any

from rclpy.client import Client
from rclpy.task import Future

from ...faults import Code, Fault


def wait_for(future: Future, seconds: float) -> bool:
    done = threading.Event()
    future.add_done_callback(lambda _: done.set())
    return done.wait(seconds) or future.done()


def call(
    client: Client,
    request: Any,
    who: str,
    patience: float,
    tries: int = 1,
    interrupt: Callable[[], None] | None = None,
) -> Any:
    """The reply, or a Fault. With several tries, the request must be safe to repeat.

    A request is lost if it is sent just as its server restarts. `interrupt` may end the wait, by
    raising.
    """
    interrupt = interrupt or (lambda: None)
    deadline = time.monotonic() + patience
    while not client.service_is_ready() and time.monotonic() < deadline:
        interrupt()
        time.sleep(0.01)
    for _ in range(tries if client.service_is_ready() else 0):
        future = client.call_async(request)
        if wait_for(future, patience / tries):
            return future.result()
        client.remove_pending_request(future)
        interrupt()
    raise Fault(Code.NODE_LOST, f"the {who} did not answer within {patience:g} s; is it running?")
