# Where an object is now. Give `pose` or `frame`; with neither, its name is its TF frame.
string name                     # as it was learned
geometry_msgs/PoseStamped pose  # in any frame that TF knows; an empty frame_id is the merger's
string frame                    # the TF frame whose pose is the object's
