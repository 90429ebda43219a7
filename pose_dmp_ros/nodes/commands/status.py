"""What a run needs, checked without moving anything."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from rclpy.action import get_action_names_and_types
from rclpy.node import NodeNameNonExistentError

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ...streaming.settings import JOINT_TOPICS, OUTPUTS, POSE
from ..client import SequenceClient, SequenceError
from ..common.inputs.backlog import attempts
from ..common.inputs.poses.choice import pose_source
from ..common.private_names import ONLOOKERS
from .connection import LIBRARY, MERGER, NODES, SEQUENCER, Connection
from .findings import OFF, OK, PROBLEM, WARNING, Finding
from .merger import describe
from .pose_check import check_pose
from .teaching import library_contents

_DISCOVERY = 1.5  # s
Topics = list[tuple[str, list[str]]]  # a node's, with their types
_TARGETS = dict(zip(OUTPUTS, ("PoseStamped", "Float64MultiArray", "JointTrajectory"), strict=True))
_TRIAL = "steps: [{wait: 0.1}]"


def examine(connection: Connection) -> list[Finding]:
    with ThreadPoolExecutor(len(NODES)) as threads:
        absent = dict(
            zip(NODES, threads.map(lambda n: _absence(connection, n), NODES), strict=True)
        )
    findings = [Finding(PROBLEM, name, why) for name, why in absent.items() if why]
    if not findings:
        findings = [_nodes(connection)]
    for who, checks in ((LIBRARY, _library), (MERGER, _merger), (SEQUENCER, _gripper)):
        if not absent[who]:
            findings += checks(connection)
    if not absent[SEQUENCER]:
        usable = not any(f.state == PROBLEM and f.subject in (*NODES, "pose") for f in findings)
        findings.append(_arm(connection, usable))
    return findings


def _absence(connection: Connection, who: str) -> str:
    try:
        connection.parameters(who)
    except Fault as fault:
        return str(fault)
    return ""


def _nodes(connection: Connection) -> Finding:
    seen = connection.node.get_node_names_and_namespaces()
    if twice := [name for name in NODES if seen.count((name, connection.namespace)) > 1]:
        advice = "end the other launch; a killed node is listed for 20 s more"
        return Finding(WARNING, "nodes", f"there is more than one {' and '.join(twice)}", advice)
    return Finding(OK, "nodes", f"{', '.join(NODES)} in {connection.namespace}")


def _library(connection: Connection) -> Iterator[Finding]:
    path, ids, tasks, damage = library_contents(connection)
    found = f"{path}: {len(ids)} primitives, {len(tasks)} tasks"
    if damage:
        yield Finding(WARNING, "library", f"{found}; {damage}", "mend or remove that file")
    else:
        yield Finding(OK, "library", found, "" if ids else "`pose-dmp record` teaches the first")


def _merger(connection: Connection) -> Iterator[Finding]:
    names = ("output", "target_pose_topic", "target_joints_topic", "exclusive_target")
    output, target, for_joints, exclusive = connection.parameters(MERGER, *names)
    if output != POSE:
        target, exclusive = for_joints or JOINT_TOPICS[output], False
    node, place = connection.node, (MERGER, connection.namespace)
    heard, told = [], []
    for _ in attempts(_DISCOVERY):
        with suppress(NodeNameNonExistentError):
            heard = node.get_subscriber_names_and_types_by_node(*place)
            told = node.get_publisher_names_and_types_by_node(*place)
            if heard:
                break
    target = _as_remapped(node.resolve_topic_name(target), told, _TARGETS[output])

    reply = describe(connection)
    yield _pose(connection, heard, reply.fault)
    yield _controller(connection, target, exclusive, not reply.fault)
    speed = reply.speed.scale if reply.speed else 1.0
    motion = "a motion is running" if reply.arm and reply.arm.running else "nothing is running"
    if not speed:
        yield Finding(PROBLEM, "speed", f"a pause is in force; {motion}", "`pose-dmp resume`")
    elif speed < 1:
        advice = "publish 1.0 on merger/speed_scale for the full speed"
        yield Finding(WARNING, "speed", f"{speed:.0%} of what is planned; {motion}", advice)
    else:
        yield Finding(OK, "speed", f"as planned; {motion}")


def _pose(connection: Connection, heard: Topics, fault: Fault | None) -> Finding:
    names = ("pose_source", "current_pose_topic", "frame_id", "arm.tip", "cell", "pose_timeout")
    values = dict(zip(names, connection.parameters(MERGER, *names), strict=True))
    node = connection.node
    try:
        source = pose_source(node, values, _as_remapped("robot_description", heard, "String"))
    except PoseDmpError as error:  # such as a cell file that only the merger can read
        if fault:
            return Finding(PROBLEM, "pose", str(fault))
        return Finding(WARNING, "pose", f"the merger has it, but its rate is unknown: {error}")
    topic = _as_remapped(node.resolve_topic_name(source.topic), heard, source.kind.__name__)
    clock = _as_remapped("", heard, "Clock") or None
    return check_pose(node, source, topic, clock, values["pose_timeout"], fault)


def _as_remapped(topic: str, own: Topics, kind: str) -> str:
    alike = [name for name, kinds in own if kinds[0].endswith(f"/msg/{kind}")]
    return min(alike) if alike and topic not in alike else topic


def _controller(connection: Connection, topic: str, exclusive: bool, ready: bool) -> Finding:
    node = connection.node
    for _ in attempts(_DISCOVERY):
        listeners = node.get_subscriptions_info_by_topic(topic)
        if any(not each.node_name.startswith(ONLOOKERS) for each in listeners):
            break
    else:
        advice = "start the controller, or launch with the profile that has its topic"
        return Finding(PROBLEM, "controller", f"no controller is subscribed to {topic}", advice)
    rivals = {each.node_name for each in node.get_publishers_info_by_topic(topic)} - {MERGER}
    if rivals:
        found = f"{topic} is also published by {', '.join(sorted(rivals))}"
        return Finding(PROBLEM if exclusive else WARNING, "controller", found, "end that publisher")
    if ready and (fault := _objection(connection)):
        return Finding(PROBLEM, "controller", str(fault))
    names = ", ".join(sorted({each.node_name for each in listeners}))
    return Finding(OK, "controller", f"{topic} is heard by {names}")


def _objection(connection: Connection) -> Fault | None:
    """The merger has to ask the controller first."""
    for _ in attempts(2 * _DISCOVERY):
        fault = describe(connection, prepare=True).fault
        if not fault or fault.code != Code.NO_CONTROLLER:
            break
    return fault


def _gripper(connection: Connection) -> Iterator[Finding]:
    action, kind = connection.parameters(SEQUENCER, "gripper.action", "gripper.kind")
    if not action:
        yield Finding(OFF, "gripper", "none is set up", "if there is one, launch with gripper:=")
        return
    node = connection.node
    name = node.resolve_topic_name(action)
    for _ in attempts(_DISCOVERY):
        if served := node.count_publishers(f"{name}/_action/status"):
            break
    actions = dict(get_action_names_and_types(node))
    if not served:
        others = [other for other, kinds in actions.items() if "Gripper" in kinds[0]]
        there = "".join(f"; there is {other}" for other in others if other != name)
        advice = f"start the gripper's server, or set gripper.action{there}"
        yield Finding(PROBLEM, "gripper", f"nothing serves {name}", advice)
        return
    (server, *_) = node.get_publishers_info_by_topic(f"{name}/_action/feedback") or [None]
    if server and ("ParallelGripper" in server.topic_type) != (kind == "parallel"):
        found = f"{name} is a {server.topic_type.removesuffix('_FeedbackMessage')}"
        yield Finding(PROBLEM, "gripper", found, f"set gripper.kind to fit; it is {kind}")
    elif any(connection.parameters(LIBRARY, "teaching.gripper", "teaching.gripper_topic")):
        yield Finding(OK, "gripper", f"{name} ({kind})")
    else:
        advice = "set teaching.gripper to its joint"
        yield Finding(WARNING, "gripper", f"{name} ({kind}); `record` leaves it out", advice)


def _arm(connection: Connection, usable: bool) -> Finding:
    """A trial plan meets the URDF, the joints and the frames as a goal would."""
    (tip,) = connection.parameters(SEQUENCER, "arm.tip")
    advice = "set arm.tip to the tool's link, and run robot_state_publisher in this namespace"
    if not usable:
        return Finding(WARNING, "URDF", "not checked, for lack of a node or of the pose")
    try:
        with SequenceClient(connection.node, timeout=15) as client:
            client.plan([], task="the trial", task_text=_TRIAL)
    except (SequenceError, PoseDmpError) as error:
        limit = getattr(error, "code", None) == Code.LIMIT_EXCEEDED
        return Finding(PROBLEM, "limits" if limit else "URDF", str(error), "" if limit else advice)
    if not tip:
        return Finding(OFF, "URDF", "the joints' limits are not checked", advice)
    return Finding(OK, "URDF", f"it fits the joints and the pose of {tip}")
