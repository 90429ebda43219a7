"""What `pose-dmp list` says of grippers, objects and implausible primitives."""

import json
from dataclasses import replace

from synthetic import move

from pose_dmp_ros import Library, learn
from pose_dmp_ros.learning.gripper import Grip

PLAIN = learn(move(offset=(0.3, 0, 0)), "plain")
CUP = [0.7, 0, 0.4, 0, 0, 0, 1]


def test_gripper_and_objects(pose_dmp, tmp_path):
    grasp = replace(PLAIN, name="grasp", grip=Grip(0.08, 0.03, False), objects={"cup": CUP})
    Library(tmp_path).save(PLAIN, grasp, replace(PLAIN, name="open", grip=Grip(1, 0, True)))
    table = pose_dmp("list", "--library", str(tmp_path)).out.splitlines()
    assert table[1].endswith("closes to 30.0 mm  cup") and table[2].endswith("opens")
    listed = json.loads(pose_dmp("list", "--library", str(tmp_path), "--json").out)
    assert [(each["gripper"], each["gripper_kind"], each["objects"]) for each in listed] == [
        (0.03, "width", {"cup": CUP}),
        (0, "switch", {}),
        (None, None, {}),
    ]


def test_an_implausible_primitive_is_listed_and_flagged(pose_dmp, tmp_path):
    weights = PLAIN.weights.copy()
    weights[4, 1] += 3
    Library(tmp_path).save(PLAIN, replace(PLAIN, name="wild", weights=weights))
    code, out, err = pose_dmp("list", "--library", str(tmp_path))
    assert code == 0 and ["implausible" in line for line in out.splitlines()] == [0, 0, 1]
    assert "wild: its motion is implausible" in err and "learn it again" in err
    plain, wild = json.loads(pose_dmp("list", "--library", str(tmp_path), "--json").out)
    assert plain["warning"] is None and "strays" in wild["warning"]
