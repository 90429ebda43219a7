string name        # segments become NAME_1, NAME_2, ...
string[] names     # or one ID for each segment
bool no_segment    # learn the whole recording as one primitive, NAME
int32 kernels      # 0: chosen from the data
float64 stiffness  # 1/s^2; 0: chosen from the duration
bool force         # replace primitives that have the same ID
NamedPose[] objects     # where the objects were in the demonstration
string[] object_frames  # or their TF frames, as NAME or NAME=FRAME
bool keep_all_rows      # drop no row as a glitch
float64 from_time       # s into the recording; what comes before is left out
float64 to_time         # likewise what comes after; 0 is the end
float64[] cuts          # s into the recording; cut there in place of at the rests
string wrench           # the forces to learn, as NAME:SIGN:AXES; live, force:applied:base
int32 episode -1        # of a dataset; -1 is none
float64[] orientation   # x, y, z, w, for a file that has only positions
string calibration      # LeRobot's file, on the node's machine, for angles in percent
string cell             # a cell file there, whose arm replaces urdf and tip
