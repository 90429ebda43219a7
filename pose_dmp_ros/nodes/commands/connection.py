"""A command's own node, whose calls never hang and are never answered unheard."""

import secrets
import time
from collections.abc import Callable
from typing import Any

import rclpy
from rcl_interfaces.srv import GetParameters
from rclpy.exceptions import InvalidNamespaceException
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future
from rclpy.validate_namespace import validate_namespace

from ...errors import PoseDmpError
from ...faults import Code, Fault
from ..common.calls import wait_for
from ..common.hosting import Spinner
from ..common.transport import prefer_udp

PATIENCE = 5.0  # s without a sign of a node
LIBRARY, SEQUENCER, MERGER = NODES = ("primitive_library", "sequencer", "merger")

_POLL = 0.005  # s
_AGAIN = 0.2  # s


class Connection:
    def __init__(self, namespace: str) -> None:
        self.namespace = f"/{namespace.strip('/')}"
        try:
            validate_namespace(self.namespace)
        except InvalidNamespaceException as error:
            raise PoseDmpError(f"{namespace!r} cannot be a namespace") from error
        prefer_udp()
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = Node(
            f"_pose_dmp_{secrets.token_hex(4)}",
            namespace=self.namespace,
            context=self._context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._spinner = Spinner(self.node)

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, *exception: object) -> None:
        self._spinner.close()
        self.node.destroy_node()
        self._context.try_shutdown()

    def repeat(self, who: str, client: Any, request: Any) -> Any:
        """The reply to a request that is quick, and safe to make again."""
        deadline, again = time.monotonic() + PATIENCE, 0.0
        sent: list[Future] = []
        while not (reply := next((each.result() for each in sent if each.done()), None)):
            if (now := time.monotonic()) > deadline:
                raise Fault(Code.NODE_LOST, self._absence(who))
            if now >= again and client.service_is_ready():
                again = now + _AGAIN
                sent.append(client.call_async(request))
            time.sleep(_POLL)
        for each in sent:
            client.remove_pending_request(each)
        return reply

    def call(self, who: str, kind: Any, service: str, request: Any) -> Any:
        """The reply to a request that is made once, and may take as long as the node lives."""
        client = self.node.create_client(kind, service)
        # Fast DDS drops a reply to a client that it has yet to match, and matches them in order.
        ping = self._pinger(who)
        ping()
        if not client.wait_for_service(PATIENCE):
            raise Fault(Code.NODE_LOST, self._absence(who))
        instance, future = self._instance(who), client.call_async(request)
        while not wait_for(future, _AGAIN):
            ping()
            instance = instance or self._instance(who)
            if self._instance(who) - instance:
                raise Fault(Code.NODE_LOST, f"the {who} was restarted before it answered")
        return future.result()

    def parameters(self, who: str, *names: str) -> list[Any]:
        client = self.node.create_client(GetParameters, f"{who}/get_parameters")
        reply = self.repeat(who, client, GetParameters.Request(names=list(names)))
        return list(map(parameter_value_to_python, reply.values))

    def _pinger(self, who: str) -> Callable[[], object]:
        client = self.node.create_client(GetParameters, f"{who}/get_parameters")
        return lambda: self.repeat(who, client, GetParameters.Request())

    def _instance(self, who: str) -> set[bytes]:
        """Tells a node from the one that replaces it."""
        return {
            bytes(each.endpoint_gid)
            for each in self.node.get_publishers_info_by_topic("/parameter_events")
            if (each.node_name, each.node_namespace) == (who, self.namespace)
        }

    def _absence(self, who: str) -> str:
        seen = {at for name, at in self.node.get_node_names_and_namespaces() if name == who}
        if self.namespace in seen:
            return f"the {who} in {self.namespace} does not answer; is it frozen, or just killed?"
        if seen:
            return (
                f"no {who} answers in the namespace {self.namespace}, but there is one in "
                f"{', '.join(sorted(seen))}; choose with --namespace"
            )
        return (
            f"no {who} answers in the namespace {self.namespace}; start robot.launch.py or "
            "`pose-dmp demo --serve`, with the same ROS_DOMAIN_ID"
        )
