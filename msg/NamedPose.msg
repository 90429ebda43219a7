string name
geometry_msgs/Pose pose  # in the frame of the recording
