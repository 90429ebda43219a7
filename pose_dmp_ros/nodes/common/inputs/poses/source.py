"""What turns the messages of one topic into the measured pose."""

from geometry_msgs.msg import PoseStamped

from .....geometry.pose import Floats
from ...messages.wire import read_stamped

Sample = tuple[int, str, Floats]  # the stamp in ns or 0, the frame, the pose


class PoseSource:
    """Its user subscribes to `topic` as suits it, and gives `read` each message.

    It is for one thread at a time. Only `prepare` may be slow.
    """

    kind: type
    topic: str  # before remapping
    depth: int  # messages that must be able to wait, since not every one is of use
    tip = ""  # the link whose pose it gives, if that is known

    def prepare(self) -> None:
        """Take in what seldom changes. To be called now and then, while nothing moves."""

    def read(self, data: bytes) -> None:
        raise NotImplementedError

    def sample(self) -> Sample | None:
        """The newest pose, once. It is a Fault if the messages cannot be right."""
        raise NotImplementedError

    def why_silent(self) -> str:
        """What is lacking for the next pose, or what to try. It may be empty."""
        raise NotImplementedError

    def close(self) -> None:
        pass


class TopicPoses(PoseSource):
    kind, depth = PoseStamped, 1

    def __init__(self, topic: str) -> None:
        self.topic, self._heard = topic, False
        self._data: bytes | None = None

    def read(self, data: bytes) -> None:
        self._data, self._heard = data, True

    def sample(self) -> Sample | None:
        data, self._data = self._data, None
        return read_stamped(PoseStamped, data) if data else None

    def why_silent(self) -> str:
        advice = "if the arm publishes no pose, set pose_source to joint_states or tf, with arm.tip"
        return "" if self._heard else advice
