"""The parameters of this node, with their defaults, ranges and descriptions."""

from ...sim.arms.kinds import ARMS, MAX_PAYLOAD
from ...sim.choice import SIMULATORS
from ...sim.scene import DEFAULT_START
from ..common.parameters.declaring import FRAME, Parameter
from ..common.parameters.scene import SCENE

PARAMETERS = [
    FRAME,
    Parameter("sim", "mujoco", "The simulator", choices=tuple(SIMULATORS)),
    *SCENE,
    Parameter(
        "start_pose",
        DEFAULT_START,
        "Where the tool starts in the empty scene, unless the cell has its joints",
        (-10, 10),
    ),
    Parameter("cup_offset", (0.0, 0.0), "Moves the cup in x and y, m", (-1, 1)),
    Parameter("twist_feed_forward", True, "Whether the impedance law uses target_twist"),
    Parameter("real_time_factor", 1.0, "The fastest that simulation time may run", (0.01, 100)),
    Parameter("view", False, "Show a window"),
    Parameter("video", "", "A file to record the run to"),
    Parameter("picture", "", "A PNG of the run, written by simulated_arm/report"),
    Parameter(
        "arm", "stiff", "soft lags and has friction; position takes joints", choices=tuple(ARMS)
    ),
    Parameter("payload", 0.0, "A load in kg that the controller does not know", (0, MAX_PAYLOAD)),
    Parameter("force_sensor", False, "Publishes the force that the tool applies, on `wrench`"),
    Parameter("no_block", False, "Leaves the block out of the pick_place scene"),
    Parameter(
        "objects", "{}", "JSON: the bodies that the tool may touch, each with a pose or null"
    ),
    Parameter("log", "", "A CSV file for the tool's pose and force"),
]
