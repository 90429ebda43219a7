import math
import os
import re
from pathlib import Path

import pytest
import rclpy
from geometry_msgs.msg import Twist
from rcl_interfaces.srv import DescribeParameters, SetParameters
from rclpy.node import Node
from rclpy.parameter import Parameter
from rig import PATIENT, ROOT, Result, until

from pose_dmp_ros import Limits, PoseDmpError
from pose_dmp_ros.files.config import read_limits
from pose_dmp_ros.nodes.common.parameters.declaring import declare_parameters
from pose_dmp_ros.nodes.merger.parameters import PARAMETERS


def merger_values(context, name, value):
    node = Node(
        "merger",
        context=context,
        parameter_overrides=[Parameter(name, value=value)],
        automatically_declare_parameters_from_overrides=True,
    )
    try:
        return declare_parameters(node, PARAMETERS)
    finally:
        node.destroy_node()


@pytest.fixture(scope="module")
def context():
    context = rclpy.Context()
    context.init()
    yield context
    context.try_shutdown()


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("rate", math.nan, "rate is nan"),
        ("lead_time", -0.1, "lead_time is -0.1; it must be from 0 to 0.3"),
        ("limits.linear_speed", math.inf, "limits.linear_speed is inf"),
        ("limits.linear_speed", "fast", "must be a number"),
        ("limits.workspace_min", [0.0, 0.0], "list of 3 numbers"),
        ("limits.workspace_max", [1.0, math.nan, 1.0], "limits.workspace_max is nan"),
        ("twist_type", "Wrench", "TwistStamped, Twist"),
        ("limits.linear_sped", 0.1, "did you mean limits.linear_speed"),
    ],
)
def test_a_bad_parameter_is_refused_by_name(context, name, value, words):
    with pytest.raises(PoseDmpError, match=words):
        merger_values(context, name, value)


def test_whole_numbers_do_for_numbers(context):
    assert merger_values(context, "rate", 500)["rate"] == 500.0
    assert merger_values(context, "limits.workspace_max", [1, 1, 2])["limits.workspace_max"][2] == 2


def test_the_shipped_limits_are_the_defaults():
    assert read_limits(ROOT / "config/limits.yaml") == Limits()


def test_a_node_with_a_bad_parameter_exits_with_one_line(bare_rig):
    assert bare_rig.start("merger", **{"tracking.slow_distance": 0.5}).wait(60) == 1
    assert bare_rig.log("merger").splitlines() == [
        "error: tracking.slow_distance (0.5) must be below tracking.abort_distance (0.05)"
    ]


def test_a_configured_merger(bare_rig, library):
    rig, twists = bare_rig, []
    rig.add_arm(twist=None)
    rig.node.create_subscription(Twist, "target_twist", twists.append, 1000)
    settings = {"rate": 250, "twist_type": "Twist", "cpu_affinity": 4000}
    rig.start_all(library, **PATIENT, **settings, **{"limits.linear_speed": 0.15})
    assert rig.run("a").error_code == Result.LIMIT_EXCEEDED
    result = rig.run("a", time_scale=1.5)
    assert result.error_code == Result.SUCCESS
    until(lambda: len(twists) == len(rig.arm.rows) == round(250 * result.duration))
    assert max(twist.linear.x for twist in twists) == pytest.approx(0.1875 / 1.5, rel=0.01)
    assert rig.log("merger").count("running without cpu_affinity 4000") == 1

    described = rig.call(DescribeParameters, "merger/describe_parameters", names=["rate"])
    assert described.descriptors[0].floating_point_range[0].to_value == 2000
    changes = [Parameter("limits.linear_speed", value=9.0), Parameter("use_sim_time", value=True)]
    messages = [change.to_parameter_msg() for change in changes]
    results = rig.call(SetParameters, "merger/set_parameters", parameters=messages).results
    for change, outcome in zip(changes, results, strict=True):
        assert not outcome.successful and change.name in outcome.reason


def test_the_loop_gets_its_priority_and_cpu_or_says_why_not(bare_rig):
    cpu = max(os.sched_getaffinity(0))
    merger = bare_rig.start("merger", realtime_priority=1, cpu_affinity=cpu)
    until(lambda: "ready" in bare_rig.log("merger"), 60)
    assert os.sched_getaffinity(merger.pid) == {cpu}
    granted = os.sched_getscheduler(merger.pid) == os.SCHED_FIFO
    assert bare_rig.log("merger").count("without realtime_priority 1") == (0 if granted else 1)


def test_the_loop_runs_in_short_time_slices(rig):
    version = tuple(map(int, re.findall(r"\d+", os.uname().release)[:2]))
    report = Path(f"/proc/{rig.processes['merger'].pid}/sched")
    if version < (6, 12) or not report.exists():
        pytest.skip("this kernel takes no wishes for time slices, or does not show them")
    assert re.search(r"se\.slice\s+:\s+200000\n", report.read_text())


def limits_file(folder, key):
    file = folder / "mine.yaml"
    file.write_text(f"{key}:\n  ros__parameters:\n    limits:\n      linear_speed: 1.5e-1\n")
    return file


@pytest.mark.parametrize("key", ["merger", "'/merger'"])
def test_a_file_keyed_by_the_bare_name_applies_in_a_namespace(bare_rig, key):
    bare_rig.start("merger", limits_file(bare_rig.folder, key))
    until(lambda: "ready" in bare_rig.log("merger"), 60)
    assert "limits.linear_speed=0.15," in bare_rig.log("merger")


def test_limits_for_a_misspelt_node_stop_the_merger(bare_rig):
    assert bare_rig.start("merger", limits_file(bare_rig.folder, "/**/mergr")).wait(60) == 1
    assert "'/**/mergr'" in bare_rig.log("merger") and "mine.yaml" in bare_rig.log("merger")


def test_limits_for_another_arm_are_named_in_a_warning(bare_rig):
    bare_rig.start("merger", limits_file(bare_rig.folder, "/left/merger"))
    until(lambda: "ready" in bare_rig.log("merger"), 60)
    assert re.search(r"WARN.*'/left/merger'", bare_rig.log("merger"))
    assert "limits.linear_speed=0.5," in bare_rig.log("merger")


def test_another_packages_parameter_is_no_error_but_a_misspelt_one_of_ours_is(context):
    for name in ("arm.id", "gripper.speed"):
        assert name not in merger_values(context, name, 1.0)
    with pytest.raises(PoseDmpError, match="did you mean trim.max_distance"):
        merger_values(context, "trim.max_distanse", 0.01)
