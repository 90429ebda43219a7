"""Keep ROS traffic on this machine, so that no real arm takes a simulated one's setpoints."""

import os
from pathlib import Path

_FAST_DDS = "rmw_fastrtps_cpp"


def loopback_environment(config: Path) -> dict[str, str]:
    """The variables to set for every node. `config` is the package's folder of that name."""
    profile = (config / "dds/loopback.xml").resolve()
    variables = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
    if os.environ.get("ROS_DISTRO") == "humble":
        return variables | {"ROS_LOCALHOST_ONLY": "1"}
    # Without ROS's own restriction only the profile confines DDS, so it has to be sure to load.
    if (os.environ.get("RMW_IMPLEMENTATION") or _FAST_DDS) != _FAST_DDS or not profile.is_file():
        return variables
    return variables | {
        "RMW_IMPLEMENTATION": _FAST_DDS,
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SYSTEM_DEFAULT",
        "ROS_LOCALHOST_ONLY": "",
        "FASTRTPS_DEFAULT_PROFILES_FILE": str(profile),
        "FASTDDS_DEFAULT_PROFILES_FILE": str(profile),  # its name from Fast DDS 3 on
    }
