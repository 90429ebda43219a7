"""The tool's pose from TF."""

from functools import reduce

from rclpy.node import Node

from .....errors import PoseDmpError
from .....faults import Fault
from .....geometry.frames import same_frame
from .....geometry.pose import Floats
from .....streaming.vectors import composed, inverted
from .....world.transforms import Chain, Link, chain_between, require_known
from ...messages.interfaces import import_interface
from ...messages.wire import SECOND
from ..polling import Inbox, latched
from ..transforms import read_transforms
from .source import PoseSource, Sample


class TfPoses(PoseSource):
    """There is a new pose when every moving transform on the way to the tip has come anew."""

    topic, depth = "/tf", 50

    def __init__(self, node: Node, tip: str, frame: str) -> None:
        if same_frame(tip, frame):
            raise PoseDmpError(f"arm.tip and frame_id are both {tip!r}; the tip is the tool's link")
        self.kind = import_interface("tf2_msgs/msg/TFMessage")
        self._statics = Inbox(node, self.kind, "/tf_static", latched(100))
        self.tip, self._frame = tip.lstrip("/"), frame
        self._links: dict[str, Link] = {}  # the newest of each child
        self._static: set[str] = set()
        self._chain: Chain | None = None
        self._moving: list[str] = []
        self._awaited: set[str] = set()
        self._rearranged = False
        self._lacking = "no transform has come on /tf or /tf_static"

    def prepare(self) -> None:
        while data := self._statics.take():
            links = dict(read_transforms(data))
            self._links.update(links)
            self._static.update(links)
            self._rearranged = True

    def read(self, data: bytes) -> None:
        links = self._links
        for child, link in read_transforms(data):
            before = links.get(child)
            if not before or before.parent != link.parent or child in self._static:
                self._static.discard(child)
                self._rearranged = True
            links[child] = link
            self._awaited.discard(child)

    def sample(self) -> Sample | None:
        if self._rearranged:
            self._find_chain()
        if self._chain is None or self._awaited:
            return None
        self._awaited = set(self._moving)
        to_tip, to_base = self._chain
        pose = self._along(to_tip) if to_tip else (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0)
        if to_base:
            pose = composed(inverted(self._along(to_base)), pose)
        stamp = min(self._links[child].stamp for child in self._moving)
        return round(stamp * SECOND), self._frame, pose

    def why_silent(self) -> str:
        silent = [child for child in self._moving if child in self._awaited]
        if self._chain and len(silent) < len(self._moving):
            return f"the transform to {', '.join(silent)} fell silent"
        return "" if self._chain else self._lacking

    def close(self) -> None:
        self._statics.close()

    def _along(self, children: list[str]) -> Floats:
        return reduce(composed, [self._links[child].pose for child in children])

    def _find_chain(self) -> None:
        parents = {child: link.parent for child, link in self._links.items()}
        base, self._chain, self._rearranged = self._frame.lstrip("/"), None, False
        try:
            require_known(parents, self.tip, base)
            chain = chain_between(self.tip, base, parents.get)
        except Fault as fault:
            self._lacking = str(fault)
            return
        self._moving = [child for child in chain.children if child not in self._static]
        self._awaited.intersection_update(self._moving)
        self._chain = chain if self._moving else None
        self._lacking = f"on TF, {self.tip!r} is fixed to {base!r}; arm.tip is the tool's link"
