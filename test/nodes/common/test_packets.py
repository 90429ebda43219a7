import math

import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from synthetic import corner_path

from pose_dmp_ros import PoseDmpError, merge
from pose_dmp_ros.msg import InternalPacket
from pose_dmp_ros.nodes.common.messages.packets import pack, unpack
from pose_dmp_ros.planning.program import program_of
from pose_dmp_ros.streaming.protocol import Speed, Start, Status


def sent(value):
    return unpack(deserialize_message(serialize_message(pack(value)), InternalPacket))


def test_a_program_and_a_status_arrive_to_the_last_bit():
    program = program_of(merge(corner_path(), gripper={1: 0.02}).plan)
    arrived = sent(Start(2**62 + 1, 0.1, program))
    assert arrived.run_id == 2**62 + 1
    assert (arrived.program.holds, arrived.program.peaks) == (program.holds, program.peaks)
    assert np.array_equal(arrived.program.path.coefficients, program.path.coefficients)
    assert np.array_equal(arrived.program.demands, program.demands)
    status = Status(1 / 3, Speed(0.0, 0.5), message="é", following=(math.inf, np.float32(2)))
    assert sent(status) == status


@pytest.mark.parametrize(
    "text", ["", '{"@type": "files.library.Library", "path": "."}', '{"@shape": [3]}']
)
def test_anything_else_is_refused(text):
    with pytest.raises(PoseDmpError, match="not understood"):
        unpack(InternalPacket(text=text))
