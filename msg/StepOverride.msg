# Changes to one step of a sequence. Poses and twists are in the merger's frame_id.
uint32 step                           # counted from 0
bool use_goal
geometry_msgs/Pose goal
bool use_crossing_twist
geometry_msgs/Twist crossing_twist    # at the end of the step (moving_target, bridge)
bool keep_timing                      # `fastest` and `careful` leave it at its pace
bool stop_after                       # rest exactly on this step's goal
bool use_gripper
float64 gripper                       # the width in m to set at the end of the step
bool skip_gripper                     # leave out what the demonstration did there
string primitive_id                   # if given, it is for every step with this ID, not for `step`
