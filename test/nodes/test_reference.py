"""The reference pages against the running nodes and the parameter tables."""

import json
import re

import pytest
from public_names import parameter_tables
from rclpy.action import get_action_server_names_and_types_by_node
from rig import ROOT, until
from std_srvs.srv import Trigger

from pose_dmp_ros.nodes.client import demo
from pose_dmp_ros.nodes.common.parameters.names import PARAMETER_NAMES

REFERENCE = "\n".join(
    (ROOT / "docs/reference" / page).read_text() for page in ("ros.md", "parameters.md")
)
TABLES = parameter_tables()
NODES = tuple(TABLES)
OF_EVERY_NODE = ("rcl_interfaces", "type_description_interfaces")


def rows_under(heading):
    section = REFERENCE.split(f"# {heading}\n")[1].split("\n#")[0]
    return [line for line in section.splitlines() if line.startswith("| `")]


def row_of(parameter):
    choices = ", ".join(f"`{choice}`" for choice in parameter.choices)
    meaning = f"{parameter.description}: {choices}" if choices else parameter.description
    default = parameter.follows or json.dumps(parameter.default)
    return f"| `{parameter.name}` | `{default}` | {meaning} |"


@pytest.mark.parametrize("node", NODES)
def test_the_parameters(node):
    assert rows_under(f"`{node}`") == [row_of(parameter) for parameter in TABLES[node]]


def test_every_node_knows_the_names_of_all_parameters():
    declared = {each.name for table in (*TABLES.values(), demo.PARAMETERS) for each in table}
    assert set(PARAMETER_NAMES) == declared


def interfaces_seen_by(rig):
    found, graph = set(), rig.node
    for node in NODES:
        until(lambda node=node: (node, rig.namespace) in graph.get_node_names_and_namespaces())
        for name, (kind,) in (
            *graph.get_publisher_names_and_types_by_node(node, rig.namespace),
            *graph.get_subscriber_names_and_types_by_node(node, rig.namespace),
            *graph.get_service_names_and_types_by_node(node, rig.namespace),
            *get_action_server_names_and_types_by_node(graph, node, rig.namespace),
        ):
            if "/_" not in name and not kind.startswith(OF_EVERY_NODE):
                name = name.removeprefix(f"{rig.namespace}/")
                found.add((f"/{name}" if name in ("clock", "tf") else name, kind))
    return found


def test_the_topics_services_and_action(bare_rig, library):
    pytest.importorskip("mujoco")
    rig = bare_rig
    rig.start("simulated_arm", scene="empty")
    rig.start_all(library)
    until(rig.client(Trigger, "simulated_arm/report").service_is_ready, 60)
    rows = rows_under("Topics, services and the action")
    documented = {tuple(re.findall("`(.*?)`", row)[:2]) for row in rows}
    # Which node an endpoint belongs to is announced after the endpoint itself.
    until(lambda: {name for name, _ in documented} <= dict(interfaces_seen_by(rig)).keys())
    assert interfaces_seen_by(rig) == documented
