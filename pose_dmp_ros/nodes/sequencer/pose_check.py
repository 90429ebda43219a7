"""Before a motion, hold the measured pose against the URDF and the joints, where those exist."""

import time
import warnings
from functools import lru_cache

from ...errors import PoseDmpError, PoseDmpWarning
from ...faults import Code, Fault
from ...streaming.protocol import ArmState
from ...world.robot.agreement import TOLERANCE, Claim, Finding, compare
from ...world.robot.arm import Arm
from ...world.robot.urdf import Tree, tree_from_urdf
from ..common.inputs.arm_description import ArmDescription
from ..common.inputs.backlog import attempts

_DISCOVERY = 1.0  # s from the node's start, in which a publisher may not have been found yet
_PATIENCE = 1.0  # s for a publisher that is there
_LITTLE_PATIENCE = 0.1  # s, once it has let us wait in vain
_LATER_TOLERANCE = (0.06, 0.5)  # m, rad; after another goal, the arm may still be settling

_tree_from_urdf = lru_cache(maxsize=1)(tree_from_urdf)


class PoseCheck:
    def __init__(self, description: ArmDescription) -> None:
        self._description = description
        self._discovered = time.monotonic() + _DISCOVERY
        self._patience = _PATIENCE
        self._agreed: Claim | None = None
        description.latest_urdf()  # so that it has come by the first goal

    def require_agreement(self, state: ArmState, arm: Arm | None) -> None:
        """What cannot be told is no reason to refuse."""
        looks = attempts(self._discovered - time.monotonic())
        if not (arm or any(self._description.published for _ in looks)):
            return
        try:
            agrees, message = self._finding(state, arm)
        except PoseDmpError as error:
            agrees, message = None, str(error)
        self._patience = _LITTLE_PATIENCE if agrees is None else _PATIENCE
        if agrees is False:
            raise Fault(Code.WRONG_FRAME, message)
        if message:
            unchecked = "" if agrees else "the measured pose was not checked against the joints: "
            warnings.warn(unchecked + message, PoseDmpWarning, stacklevel=2)

    def _finding(self, state: ArmState, arm: Arm | None) -> Finding:
        claim = Claim(state.frame, arm.tip if arm else "", state.in_root)
        tolerance = _LATER_TOLERANCE if claim == self._agreed else TOLERANCE
        began, names = time.monotonic(), None
        finding = Finding(None, "the URDF or the joint states have not come")
        for _ in attempts(self._patience):
            tree, positions = self._tree(arm), self._description.heard_since(began)
            if tree and positions and set(positions) != names:
                names = set(positions)
                finding = compare(tree, positions, state.measured, claim, tolerance)
                if finding.agrees is not None:
                    self._agreed = claim if finding.agrees else None
                    break
        return finding

    def _tree(self, arm: Arm | None) -> Tree | None:
        """The published URDF is the controller's, so it comes before that of a cell file."""
        urdf = self._description.latest_urdf()
        tree = _tree_from_urdf(urdf) if urdf else None
        return arm.tree if arm and not (tree and arm.tip in tree.links) else tree
