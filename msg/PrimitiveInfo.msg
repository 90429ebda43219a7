string id
string frame_id   # empty when the recording named none
string source
float64 duration  # s
uint32 kernels
geometry_msgs/Pose start
geometry_msgs/Pose goal
NamedPose[] objects  # as shown
Grip grip
string warning       # empty, or why this primitive should be learned again
float64 force        # N with which it presses, on average; 0 for a free motion
NamedPose[] anchors  # empty, or the places that several takes tie to an object; no name is the base
