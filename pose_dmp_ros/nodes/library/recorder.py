"""Record the arm and the gripper while a user guides them."""

import threading
import time

from ...errors import PoseDmpError
from ...learning.recording import MAX_SAMPLES
from ..common.inputs.backlog import attempts
from .arm_input import QUEUE, ArmInput
from .force_input import ForceInput
from .gripper_input import GripperInput

_POLL = 0.002  # s


class Recorder:
    def __init__(
        self, arm: ArmInput, gripper: GripperInput | None, force: ForceInput | None = None
    ) -> None:
        self.arm, self.gripper, self.force = arm, gripper, force
        self._beside: list[GripperInput | ForceInput] = []
        self._beside += [gripper] if gripper else []
        self._beside += [force] if force else []
        self._stopping = False
        self._thread = threading.Thread(target=self._record, daemon=True)
        self._thread.start()

    @property
    def full(self) -> bool:
        return len(self.arm.times) >= MAX_SAMPLES

    @property
    def topics(self) -> list[str]:
        return list(
            dict.fromkeys(each.inbox.topic for each in (self.arm, self.gripper, self.force) if each)
        )

    def await_values(self, patience: float) -> None:
        """Return once every input has spoken, or stop and say which has not."""
        for _ in attempts(patience):
            if self.arm.times and (not self.gripper or self.gripper.ready):
                return
        self.stop()
        raise PoseDmpError(
            (self.gripper if self.gripper and self.arm.times else self.arm).why_silent()
        )

    def stop(self) -> None:
        """May be called again."""
        if not self._stopping:
            self._stopping = True
            self._thread.join()
            self.arm.close()
            for each in self._beside:
                each.inbox.close()

    def _record(self) -> None:
        while not self.full:
            if data := self.arm.inbox.take():
                self.arm.read(data)
                # A gripper's value may have no stamp, so it is read once the arm is up to date.
                if len(self.arm.times) % QUEUE:
                    continue
            for each in self._beside if self.arm.times else ():
                for _ in range(QUEUE):
                    if not (value := each.inbox.take()):
                        break
                    each.read(value, self.arm.times[-1])
            if self._stopping and not data:
                return
            time.sleep(_POLL)
