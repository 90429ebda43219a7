# The largest norms of a motion's derivatives, in SI units.
float64 linear_speed
float64 angular_speed
float64 linear_acceleration
float64 angular_acceleration
float64 linear_jerk
float64 angular_jerk
