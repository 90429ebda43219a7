"""The CPU time of the real merger's tick, on the same stroke with and without a force.

A tick takes the pose and the wrench from DDS, makes a setpoint and publishes it. Both come in at
1 kHz, from an arm that jumps to its target but cannot pass a table.
"""

import json
import statistics
import tempfile
import time

from geometry_msgs.msg import WrenchStamped
from rig import Arm, Rig
from synthetic import HOME

from pose_dmp_ros.nodes.common.inputs.polling import best_effort
from pose_dmp_ros.nodes.common.messages.wire import stamped_writer

from .loop import POSE_TIMEOUT, PROBES, tick_times
from .measuring import verdict

BLOCKS = 6
STIFFNESS = 2500.0  # N/m
STROKES = {
    "plain": {"move_by": [0.1, 0, 0]},
    "pressing": {"move_by": [-0.1, 0, 0], "press": [0, 0, -10]},
}
CONTACT = {
    "stiffness": STIFFNESS,
    "wrench_topic": "wrench",
    "wrench_sign": "applied",
    "wrench_axes": "base",
    "wrench_timeout": POSE_TIMEOUT,
}


class ArmOnTable(Arm):
    def __init__(self, rig: Rig) -> None:
        self._force, self._write = 0.0, stamped_writer(WrenchStamped, "base_link")
        self._wrenches = rig.node.create_publisher(WrenchStamped, "wrench", best_effort(1))
        super().__init__(rig.node, twist=None, period=0.001)
        rig.node.create_timer(0.05, self._tell)  # between the motions

    def _follow(self, target: tuple[float, ...]) -> None:
        self.pose = *target[:2], max(target[2], HOME[2]), *target[3:]
        self._force = STIFFNESS * (target[2] - self.pose[2])
        self._tell()

    def _tell(self) -> None:
        self._wrenches.publish(self._write(time.time_ns(), (0.0, 0.0, self._force, 0.0, 0.0, 0.0)))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        (tasks := rig.folder / "tasks").mkdir()
        for name, step in STROKES.items():
            (tasks / f"{name}.yaml").write_text(json.dumps({"steps": [step], "time_scale": 2}))
        rig.arm = ArmOnTable(rig)
        timed = {"merger": PROBES / "timed_merger.py"}
        rig.start_all(folder, scripts=timed, pose_timeout=POSE_TIMEOUT, contact=CONTACT)
        time.sleep(1)
        for _ in range(BLOCKS):
            for name in STROKES:
                result = rig.run([], task=name)
                assert result.error_code == 0, result.error_msg
        used = tick_times(rig)
    plain, pressing = (statistics.mean(used[kind]) for kind in STROKES)
    print(f"a tick takes {plain:.0f} us of CPU in the mean, and {pressing:.0f} us in contact")
    verdict("a tick in contact / a plain one", pressing / plain, 1.3)


if __name__ == "__main__":
    main()
