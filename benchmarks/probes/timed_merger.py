"""The real merger, which also prints the CPU time of each tick on which something happens.

A tick counts with the round of housekeeping after it, and with the time for which a command
held the loop's lock just before it. A run is set up before its first period begins, so that
counts apart.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

from pose_dmp_ros.nodes.merger.node import Merger, main
from pose_dmp_ros.nodes.merger.stream_loop import StreamLoop
from pose_dmp_ros.streaming.run import Run
from pose_dmp_ros.streaming.streamer import Streamer

ticks: list[list[Any]] = []  # event, CPU seconds
pending: list[list[Any]] = []
steps = [0]


def timed(owner: type, name: str, note: Callable[[Any, float], object]) -> None:
    method = getattr(owner, name)

    def wrapper(self: Any, *arguments: Any) -> Any:
        began = time.thread_time()
        result = method(self, *arguments)
        note(self, time.thread_time() - began)
        return result

    setattr(owner, name, wrapper)


def note_tick(loop: StreamLoop, used: float) -> None:
    step = loop.streamer.run._playback.state.step
    event, before = pending.pop() if pending else ("junction" if step > steps[0] else "plain", 0.0)
    if event == "plain" and loop.streamer.run.contact:
        event = "pressing" if loop.streamer.run.contact.untrimmed else "feeling"
    steps[0] = step
    ticks.append([event, before + used])


def note_round(merger: Merger, used: float) -> None:
    if merger.loop.streamer.running and ticks and not pending:
        ticks[-1][1] += used


def note_start(_streamer: Streamer, used: float) -> None:
    ticks.append(["set-up", used])
    pending.append(["start", 0.0])


timed(Streamer, "start", note_start)
timed(Run, "revise", lambda _, used: pending.append(["move", used]))
timed(StreamLoop, "tick", note_tick)
timed(Merger, "_round", note_round)
code = main()
for event, used in ticks:
    print("tick", event, used)
sys.exit(code)
