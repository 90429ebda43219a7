"""Which joints the controllers on a topic move, and in which order."""

from rclpy.node import Node

from ....faults import Code, Fault
from .controller_parameters import ControllerParameters

_SCALING = "speed_scaling_interface_name"  # of a UR's scaled_joint_trajectory_controller


class ControllerJoints:
    def __init__(self, node: Node, topic: str) -> None:
        self._node, self._topic = node, topic
        self._parameters = ControllerParameters(node, topic, "joints", _SCALING)

    def ask(self) -> None:
        """Raises a Fault until they have answered, and for one that cannot be streamed to."""
        self._parameters.ask()
        for node in self._parameters.told(_SCALING, str):
            raise Fault(
                Code.NO_CONTROLLER,
                f"{node} keeps a time of its own, which the speed slider sets back for good; "
                "switch to joint_trajectory_controller, since the merger follows the slider itself",
            )

    def order_for(self, names: list[str]) -> list[str]:
        """The controller's order of these joints. Without an answer, the one given."""
        orders = {tuple(x): node for node, x in self._parameters.told("joints", list).items()}
        for joints, node in orders.items():
            if sorted(joints) != sorted(names):
                raise Fault(
                    Code.NO_CONTROLLER,
                    f"{node} moves {', '.join(joints)}, but the joints of the URDF up to arm.tip "
                    f"are {', '.join(names)}",
                )
        if len(orders) > 1:
            nodes = " and ".join(orders.values())
            raise Fault(Code.NO_CONTROLLER, f"{nodes} take {self._topic} in different orders")
        if not orders:
            self._node.get_logger().warning(
                f"the controller on {self._topic} does not tell its `joints`, so their order is "
                f"taken to be the URDF's: {', '.join(names)}",
                once=True,
            )
        return list(next(iter(orders), names))
