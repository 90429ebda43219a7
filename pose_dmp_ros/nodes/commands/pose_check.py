"""The measured pose's rate, age and frame, heard as the merger hears them."""

import time
from contextlib import suppress

import numpy as np
from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from ...faults import Code, Fault
from ..common.inputs.backlog import Backlog, attempts
from ..common.inputs.poses.source import PoseSource, Sample, TopicPoses
from ..common.messages.wire import SECOND, read_clock
from .findings import OK, PROBLEM, WARNING, Finding

_LISTENING, _PATIENCE = 0.7, 2.0  # s after the first pose, and for it
_KIND = "geometry_msgs/msg/PoseStamped"


def check_pose(
    node: Node,
    source: PoseSource,
    topic: str,
    clock_topic: str | None,
    timeout: float,
    fault: Fault | None,
) -> Finding:
    """`fault` is why the merger would not start now."""
    stamps, ages, frame = _listen(node, source, topic, clock_topic)
    if not stamps and not isinstance(source, TopicPoses):
        advice = "start the arm's driver and robot_state_publisher; check arm.tip and frame_id"
        return Finding(PROBLEM, "pose", str(fault or f"no pose comes of {topic}"), advice)
    if not stamps:
        others = [name for name, kinds in node.get_topic_names_and_types() if _KIND in kinds]
        others = [name for name in others if name != topic and node.count_publishers(name)]
        there = f"; there are poses on {', '.join(sorted(others)[:6])}" if others else ""
        advice = f"start the pose's broadcaster, or set current_pose_topic{there}; "
        advice += source.why_silent()
        return Finding(PROBLEM, "pose", f"nothing comes on {topic}", advice)
    step = float(np.median(np.diff(stamps))) if len(stamps) > 1 else _LISTENING
    rate = f"{1 / step:.0f} Hz" if step > 0 else "with a stamp that stands still"
    age = f", {1000 * np.median(ages):.0f} ms old" if ages else ""
    found = f"{topic}: {rate}{age}, in the frame {frame!r}"
    slow = f"publish it at {4 / timeout:.0f} Hz or more, or raise pose_timeout from {timeout:g} s"
    if fault:
        advice = "mend the publisher's stamps and values, or use_sim_time and the clocks"
        if fault.code == Code.WRONG_FRAME:
            advice = f"if the controller counts in that frame too, launch with frame_id:={frame}"
        elif fault.code == Code.CLOCK_FAULT:
            advice = "start the simulation, or launch with use_sim_time:=false"
        elif step > timeout:
            advice = slow
        return Finding(PROBLEM, "pose", f"{found}; {fault}", advice)
    if 2 * step > timeout:
        return Finding(PROBLEM if step > timeout else WARNING, "pose", found, slow)
    return Finding(OK, "pose", found)


def _listen(
    node: Node, source: PoseSource, topic: str, clock_topic: str | None
) -> tuple[list[float], list[float], str]:
    """The stamps, or without any the arrivals; the ages; and the frame."""
    poses = Backlog(node, source.kind, topic, 1000)
    ticks = Backlog(node, Clock, clock_topic, 1) if clock_topic else None
    stamps, ages, frame, simulated, end = [], [], "", None, np.inf
    for _ in attempts(_PATIENCE + _LISTENING):
        for data in ticks.take().messages if ticks else ():
            simulated = read_clock(data)
        source.prepare()
        for data in poses.take().messages:
            if not (sample := _sample(source, data)):
                continue
            stamp, frame, _ = sample
            stamps.append((stamp or time.time_ns()) / SECOND)
            end = min(end, time.monotonic() + _LISTENING)
            if stamp and (now := simulated if ticks else time.time_ns()):
                ages.append((now - stamp) / SECOND)
        if time.monotonic() > end:
            break
    return stamps, ages, frame


def _sample(source: PoseSource, data: bytes) -> Sample | None:
    source.read(data)
    with suppress(Fault):  # the merger has it too
        return source.sample()
    return None
