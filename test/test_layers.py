"""What each folder may import, as docs/architecture.md says."""

import ast
import importlib.util
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "pose_dmp_ros"
INTERFACES = {"msg", "srv", "action"}
OURS = {
    "motion": {"motion"},
    "files": {"files", "motion", "extras"},
    "sim": {"sim", "motion", "extras"},
    "cli": {"cli", "sim", "files", "motion", "extras"},
    "nodes": {"nodes", "sim", "files", "motion", *INTERFACES},
}
OTHERS = {
    "motion": {"numpy", "scipy"},
    "files": {"numpy", "scipy", "yaml", "rosbags"},
    "sim": {"numpy", "scipy", "mujoco", "matplotlib", "PIL"},
    "cli": {"numpy", "scipy", "matplotlib", "mpl_toolkits"},
}
INPUT_AND_OUTPUT = {"os", "pathlib", "io", "socket", "subprocess", "time", "threading", "logging"}


def imports(folder):
    for file in (PACKAGE / folder).rglob("*.py"):
        package = ".".join(file.parent.relative_to(PACKAGE.parent).parts)
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{base}.{alias.name}".split(".") for alias in node.names)


@pytest.mark.parametrize("folder", OURS)
def test_imports_point_towards_motion(folder):
    used = {name[1] for name in imports(folder) if name[0] == "pose_dmp_ros"}
    assert "motion" in used and used - {"__version__"} <= OURS[folder]


@pytest.mark.parametrize("folder", OTHERS)
def test_only_the_nodes_import_ros(folder):
    used = {name[0] for name in imports(folder)} - {"pose_dmp_ros", *sys.stdlib_module_names}
    assert "numpy" in used and used <= OTHERS[folder]


def test_motion_does_no_input_or_output():
    assert not {name[0] for name in imports("motion")} & INPUT_AND_OUTPUT
