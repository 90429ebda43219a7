"""What is bent round a body does its work in the physics, and hits nothing."""

import json

import pytest
import yaml

from pose_dmp_ros.cli.main import main
from pose_dmp_ros.sim.built_in import SUGAR

pytest.importorskip("mujoco")


def test_the_sugar_lands_with_a_carton_between_bowl_and_cup(tmp_path, capsys):
    cell = yaml.safe_load(SUGAR.cell.read_text())
    bodies = cell["bodies"]
    bodies["bowl"]["pose"][1], bodies["cup"]["pose"][1] = -0.16, 0.32
    bodies["carton"] = {"box": [0.07, 0.07, 0.2], "pose": [0.5, 0.03, 0.1]}
    (tmp_path / "cell.yaml").write_text(json.dumps(cell))
    command = ["simulate", "--task", "sugar", "--cell", str(tmp_path / "cell.yaml"), "--json"]
    assert main(command) != 0
    assert "into 'carton'" in "".join(capsys.readouterr())
    main([*command, "--avoid"])
    report = json.loads(capsys.readouterr().out)
    assert report["success"] and report["collisions"] == report["grains_spilled"] == 0, report
