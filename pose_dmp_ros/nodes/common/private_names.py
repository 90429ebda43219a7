"""What the sequencer and the merger have to agree on."""

# A leading underscore hides a name from ROS's listings.
COMMAND, STATUS, HEARTBEAT = "merger/_command", "merger/_status", "merger/_heartbeat"
LIBRARY = "primitive_library/_deliver"
ONLOOKERS = ("rviz", "rosbag2_recorder")  # nodes that listen to the targets but move no arm
