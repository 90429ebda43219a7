import numpy as np
import pytest

from pose_dmp_ros.files.cell import cell_from, read_cell
from pose_dmp_ros.sim.built_in import PICK_PLACE, SUGAR
from pose_dmp_ros.sim.outcome import Contact, Referee

BOWL_FLOOR, CUP_FLOOR, TOOL = (0.5, -0.04, 0.004), (0.5, 0.14, 0.004), (0.3, 0.0, 0.2)
IN_CUP, IN_BOWL = np.add(CUP_FLOOR, (0, 0, 0.005)), np.add(BOWL_FLOOR, (0, 0, 0.005))
ON_TABLE, BESIDE_CUP = (0.5, 0.05, 0.005), np.add(CUP_FLOOR, (0.045, 0, 0.001))
IN_TRAY = (0.5, 0.2, 0.034)


def contact(first, second, point=ON_TABLE, normal=(0, 0, 1)):
    return Contact(first, second, point, normal)


def at(position):
    return np.append(position, (0, 0, 0, 1))[:7]


def with_grains(referee, positions):
    positions = [*positions, *[IN_BOWL] * (32 - len(positions))]
    return referee.outcome({f"grains_{i + 1}": at(p) for i, p in enumerate(positions)}, at(TOOL))


@pytest.fixture
def referee():
    return Referee(read_cell(SUGAR.cell))


@pytest.mark.parametrize(
    ("grains", "success", "in_cup", "spilled"),
    [
        ([IN_CUP] * 5 + [IN_BOWL, TOOL, ON_TABLE], True, 5, 1),
        ([IN_CUP] * 4 + [IN_BOWL], False, 4, 0),
        ([IN_CUP] * 4 + [np.add(IN_CUP, (0, 0, 0.1))], False, 4, 0),
        ([IN_CUP] * 9 + [ON_TABLE, BESIDE_CUP], False, 9, 2),
        ([IN_CUP] * 9 + [np.add(IN_CUP, (0, 0, -1))] * 2, False, 9, 2),
    ],
)
def test_grains_are_counted_where_they_lie(referee, grains, success, in_cup, spilled):
    outcome = with_grains(referee, grains)
    assert outcome.success == success
    assert outcome.findings == {"grains_in_cup": in_cup, "grains_spilled": spilled}


@pytest.mark.parametrize(
    ("touch", "collisions"),
    [
        (contact("spoon", "bowl", BOWL_FLOOR), 0),
        (contact("bowl", "spoon", BOWL_FLOOR), 0),
        (contact("spoon", "bowl", np.add(BOWL_FLOOR, (0.055, 0, 0.04))), 1),
        (contact("arm", "bowl", BOWL_FLOOR), 1),
        (contact("spoon", "cup", CUP_FLOOR), 1),
        (contact("spoon", "table", ON_TABLE), 1),
        (contact("arm", "arm", TOOL), 1),
    ],
)
def test_only_the_spoon_may_touch_and_only_the_inside_of_the_bowl(referee, touch, collisions):
    referee.observe(0.0, 0.0, [touch])
    outcome = with_grains(referee, [IN_CUP] * 5)
    assert (outcome.collisions, outcome.success) == (collisions, collisions == 0)
    assert ("first_collision" in outcome.report()) == bool(collisions)


def test_the_first_collision_is_named(referee):
    referee.observe(1.5, 0.0, [contact("cup", "spoon", CUP_FLOOR)])
    referee.observe(2.5, 0.0, [contact("arm", "bowl", BOWL_FLOOR)])
    assert with_grains(referee, []).first_collision == "spoon and cup at 1.50 s"


def test_a_rattling_contact_is_one_collision(referee):
    for time in (0.0, 0.001, 0.05, 0.12, 1.0):
        referee.observe(time, 0.0, [contact("spoon", "cup", CUP_FLOOR)])
    assert with_grains(referee, []).collisions == 2


@pytest.mark.parametrize(
    ("block", "touch", "placed", "collisions"),
    [
        (IN_TRAY, contact("block", "tray", (0.48, 0.18, 0.004)), True, 0),
        (IN_TRAY, contact("block", "table"), True, 0),
        (IN_TRAY, contact("block", "table", normal=(1, 0, 0)), True, 1),
        (IN_TRAY, contact("block", "tray", (0.48, 0.108, 0.024)), True, 1),
        (IN_TRAY, contact("finger", "tray", (0.48, 0.18, 0.004)), True, 1),
        (IN_TRAY, contact("arm", "block"), True, 1),
        (np.add(IN_TRAY, (0, 0, 0.01)), contact("block", "table"), False, 0),
        ((0.48, 0.08, 0.034), contact("block", "table"), False, 0),
        ((0.5, 0.2, 0.024, 0.5**0.5, 0, 0, 0.5**0.5), contact("block", "table"), False, 0),
    ],
)
def test_the_block_must_stand_free_on_the_trays_floor(block, touch, placed, collisions):
    referee = Referee(read_cell(PICK_PLACE.cell))
    referee.observe(0.0, 0.0, [contact("finger", "block"), touch], squeezing=True)
    assert not referee.outcome({"block": at(block)}, at(TOOL)).findings["block_in_tray"]
    referee.observe(1.0, 0.0, [])
    outcome = referee.outcome({"block": at(block)}, at(TOOL))
    assert (outcome.findings["block_in_tray"], outcome.collisions) == (placed, collisions)
    assert outcome.success == (placed and not collisions)


@pytest.mark.parametrize(("x", "success"), [(0.502, True), (0.504, False)])
def test_fingers_may_brush_only_what_they_grasp_and_a_place_has_its_tolerance(tmp_path, x, success):
    bodies = {name: {"sphere": 0.02, "mass": 0.1} for name in "ab"}
    referee = Referee(
        cell_from({"bodies": bodies, "success": {"a": {"at": [0.5, 0, 0]}}}, tmp_path)
    )
    referee.observe(0.0, 0.0, [contact("finger", "a"), contact("b", "finger")])
    referee.observe(1.0, 0.0, [contact("finger", "a")], squeezing=True)
    referee.observe(2.0, 0.0, [])
    report = referee.outcome({"a": at((x, 0, 0)), "b": at(TOOL)}, at(TOOL)).report()
    assert (report["collisions"], report["first_collision"]) == (1, "finger and b at 0.00 s")
    assert report["a_in_place"] == success and report["bodies"]["a"] == [x, 0, 0, 0, 0, 0, 1]
