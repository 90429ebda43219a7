import numpy as np
import pytest

from pose_dmp_ros.sim.outcome import PARTS, Referee
from pose_dmp_ros.sim.pick_place import pick_place_scene
from pose_dmp_ros.sim.scene import BOWL_FLOOR, CUP_FLOOR

TOOL = np.array([0.3, 0.0, 0.2])
IN_CUP, IN_BOWL = np.add(CUP_FLOOR, (0, 0, 0.005)), np.add(BOWL_FLOOR, (0, 0, 0.005))
ON_TABLE, BESIDE_CUP = (0.5, 0.05, 0.005), np.add(CUP_FLOOR, (0.045, 0, 0.001))
IN_TRAY = (0.5, 0.2, 0.034)


def contact(first, second, point):
    return PARTS.index(first), PARTS.index(second), np.array(point)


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
def test_grains_are_counted_where_they_lie(scene, grains, success, in_cup, spilled):
    outcome = Referee(scene).outcome(np.array(grains), TOOL)
    assert outcome.success == success
    assert (outcome.grains_in_cup, outcome.grains_spilled) == (in_cup, spilled)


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
def test_only_the_spoon_may_touch_and_only_the_inside_of_the_bowl(scene, touch, collisions):
    referee = Referee(scene)
    referee.observe(0.0, 0.0, [touch])
    outcome = referee.outcome(np.array([IN_CUP] * 5), TOOL)
    assert (outcome.collisions, outcome.success) == (collisions, collisions == 0)
    assert ("first_collision" in outcome.report()) == bool(collisions)


def test_the_first_collision_is_named(scene):
    referee = Referee(scene)
    referee.observe(1.5, 0.0, [contact("cup", "spoon", CUP_FLOOR)])
    referee.observe(2.5, 0.0, [contact("arm", "bowl", BOWL_FLOOR)])
    assert referee.outcome(np.array([IN_CUP]), TOOL).first_collision == "spoon and cup at 1.50 s"


def test_a_rattling_contact_is_one_collision(scene):
    referee = Referee(scene)
    for time in (0.0, 0.001, 0.05, 0.12, 1.0):
        referee.observe(time, 0.0, [contact("spoon", "cup", CUP_FLOOR)])
    assert referee.outcome(np.array([IN_CUP]), TOOL).collisions == 2


@pytest.fixture(scope="module")
def pick_place(sim_extra):
    return pick_place_scene()


@pytest.mark.parametrize(
    ("block", "touch", "placed", "collisions"),
    [
        (IN_TRAY, contact("block", "tray", (0.48, 0.18, 0.004)), True, 0),
        (IN_TRAY, contact("block", "table", ON_TABLE), True, 0),
        (IN_TRAY, contact("block", "tray", (0.48, 0.108, 0.024)), True, 1),
        (IN_TRAY, contact("finger", "tray", (0.48, 0.18, 0.004)), True, 1),
        (IN_TRAY, contact("arm", "block", IN_TRAY), True, 1),
        (IN_TRAY, contact("finger", "block", IN_TRAY), False, 0),
        (np.add(IN_TRAY, (0, 0, 0.01)), contact("block", "table", ON_TABLE), False, 0),
        ((0.48, 0.08, 0.034), contact("block", "table", ON_TABLE), False, 0),
    ],
)
def test_the_block_must_stand_free_on_the_trays_floor(pick_place, block, touch, placed, collisions):
    referee = Referee(pick_place)
    referee.observe(0.0, 0.0, [touch])
    outcome = referee.outcome(np.array([block]), TOOL)
    assert (outcome.block_in_tray, outcome.collisions) == (placed, collisions)
    assert outcome.success == (placed and not collisions)
