"""Whether a Cartesian controller moves the link whose pose is measured.

A motion starts with the measured pose as its target, so otherwise the arm leaps by the difference.
The sequencer's check cannot tell, since a pose from the joints or TF always fits the joints.
"""

from rclpy.node import Node

from ....faults import Code, Fault
from ....geometry.frames import same_frame
from .controller_parameters import ControllerParameters

_NAMES = ("end_effector_link", "end_effector_frame", "end_effector")  # FZI and idra, CRISP, Mayr


class ControllerTip:
    def __init__(self, node: Node, topic: str, tip: str) -> None:
        self._parameters, self._tip = ControllerParameters(node, topic, *_NAMES), tip

    def require_same(self) -> None:
        """A controller that does not tell is no reason to refuse."""
        self._parameters.ask()
        for name in _NAMES:
            for node, link in self._parameters.told(name, str).items():
                if not same_frame(link, self._tip):
                    raise Fault(
                        Code.WRONG_FRAME,
                        f"{node} moves the link {link!r}, but the measured pose is that of "
                        f"{self._tip!r}; set arm.tip to {link!r}",
                    )
