# What the stream of setpoints may never exceed. These are the built-in defaults: cautious ones,
# far below what a Franka arm can do. Shrink the box to your cell.
/**:
  ros__parameters:
    limits:
      linear_speed: 0.5             # m/s
      linear_acceleration: 2.5      # m/s^2
      linear_jerk: 100.0            # m/s^3
      angular_speed: 1.5            # rad/s
      angular_acceleration: 8.0     # rad/s^2
      angular_jerk: 300.0           # rad/s^3
      workspace_min: [-1.0, -1.0, -0.1]  # m, in frame_id
      workspace_max: [1.0, 1.0, 1.3]
