"""Keep Fast DDS off shared memory, which can stall a publisher or leave a restarted node deaf."""

import os
from contextlib import suppress
from pathlib import Path

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory

_PROFILE_VARIABLES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


def prefer_udp() -> None:
    """To be called before ROS starts. Whatever the user has set up for DDS stays as it is."""
    given = os.environ.get
    if (
        any(map(given, (*_PROFILE_VARIABLES, "FASTDDS_BUILTIN_TRANSPORTS")))
        or any(Path().glob("DEFAULT_FAST*_PROFILES.xml"))
        # The profile would open every interface, where the user asked for none.
        or given("ROS_LOCALHOST_ONLY") == "1"
        or given("ROS_AUTOMATIC_DISCOVERY_RANGE") in ("LOCALHOST", "OFF")
    ):
        return
    with suppress(PackageNotFoundError, OSError):
        profile = Path(get_package_share_directory("pose_dmp_ros"), "config/dds/udp.xml")
        os.environ.update(dict.fromkeys(_PROFILE_VARIABLES, str(profile)))
