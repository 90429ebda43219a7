PrimitiveInfo info
float64 stiffness        # 1/s^2
float64[] breaks         # s, where the kernels lie
float64[] weights        # rows of x, y, z, qx, qy, qz, qw
float64[] demonstration  # rows of t, x, y, z, qx, qy, qz, qw
float64[] forces         # empty, or for each of those rows what the tool applies, in N
