"""What each folder may import, as the architecture page says. Imports in functions count too."""

import ast
import graphlib
import importlib.util
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "pose_dmp_ros"
BASE = {"errors", "faults", "extras"}
LAYERS = ["geometry", "learning", "world", "tasks", "planning", "streaming", "executive"]
OURS = {
    **dict.fromkeys(BASE, BASE),
    **{layer: {*BASE, *LAYERS[: i + 1]} for i, layer in enumerate(LAYERS)},
    "files": {*BASE, *LAYERS, "files"},
    "sim": {*BASE, *LAYERS, "files", "sim"},
    "cli": {*BASE, *LAYERS, "files", "sim", "nodes", "cli", "__version__"},
    "nodes": {*BASE, *LAYERS, "files", "sim", "nodes", "msg", "srv", "action"},
}
OTHERS = {
    **{name: {"numpy", "scipy"} for name in (*BASE, *LAYERS)},
    "files": {"numpy", "scipy", "yaml", "rosbags", "mcap", "h5py"},
    "sim": {"numpy", "scipy", "mujoco", "matplotlib", "PIL"},
    "cli": {"numpy", "scipy", "matplotlib", "mpl_toolkits"},
}
INPUT_AND_OUTPUT = {"os", "pathlib", "io", "socket", "subprocess", "time", "threading", "logging"}


def imports_of(file):
    package = ".".join(file.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (tuple(f"{base}.{alias.name}".split(".")) for alias in node.names)


def module_of(file):
    parts = file.relative_to(PACKAGE.parent).with_suffix("").parts
    return parts[:-1] if parts[-1] == "__init__" else parts


IMPORTS = {module_of(file): set(imports_of(file)) for file in PACKAGE.rglob("*.py")}


def imports(*folder):
    inside = [used for name, used in IMPORTS.items() if name[1 : 1 + len(folder)] == folder]
    assert inside
    return set().union(*inside)


def folders_in(name):
    return sorted(file.parent.name for file in (PACKAGE / name).glob("*/__init__.py"))


def test_every_folder_has_its_rule():
    assert {name[1] for name in IMPORTS if len(name) > 1} == set(OURS)


@pytest.mark.parametrize("folder", sorted(OURS))
def test_imports_point_against_the_flow_of_the_data(folder):
    assert {name[1] for name in imports(folder) if name[0] == "pose_dmp_ros"} <= OURS[folder]


@pytest.mark.parametrize("folder", sorted(OTHERS))
def test_only_the_nodes_import_ros(folder):
    used = {name[0] for name in imports(folder)} - {"pose_dmp_ros", *sys.stdlib_module_names}
    assert used <= OTHERS[folder]


@pytest.mark.parametrize("layer", LAYERS)
def test_the_motion_code_does_no_input_or_output(layer):
    assert not {name[0] for name in imports(layer)} & INPUT_AND_OUTPUT


@pytest.mark.parametrize("node", folders_in("nodes"))
def test_no_node_imports_another(node):
    used = {name[2] for name in imports("nodes", node) if name[:2] == ("pose_dmp_ros", "nodes")}
    assert used <= {node, "common", *["client"] * (node == "commands")}


@pytest.mark.parametrize(("simulator", "other"), [("mujoco", "gazebo"), ("gazebo", "mujoco")])
def test_no_simulator_imports_the_other(simulator, other):
    assert ("pose_dmp_ros", "sim", other) not in {name[:3] for name in imports("sim", simulator)}


def test_there_is_no_import_circle():
    graph = {
        module: {name if name in IMPORTS else name[:-1] for name in used} & set(IMPORTS)
        for module, used in IMPORTS.items()
    }
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(IMPORTS)
