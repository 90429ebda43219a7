# The gripper during one primitive.
bool recorded    # if not, the other fields mean nothing
bool is_switch   # the values are a command, 1 to close and 0 to open, and no width in m
float64 start    # its value as the primitive starts
bool acts        # it is set to `end` at the primitive's end
float64 end
