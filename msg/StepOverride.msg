# Changes to one step of a sequence. Poses and twists are in the merger's frame_id.
uint32 step                           # counted from 0
bool use_goal
geometry_msgs/Pose goal
bool use_crossing_twist
geometry_msgs/Twist crossing_twist    # at the end of the step (moving_target, bridge)
