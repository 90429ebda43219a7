"""The topics and services through which our own processes talk."""

# A leading underscore hides a name from ROS's listings.
COMMAND, STATUS, HEARTBEAT = "merger/_command", "merger/_status", "merger/_heartbeat"
