# Matthias Mayr's Cartesian-Impedance-Controller. The target topic starts with its instance name.
# Set its filtering.pose to 1.0: at the default, it follows with a time constant of 9.5 s.
# frame_id should be the URDF's root link, or each target waits for TF.
# Its state is no PoseStamped, so a broadcaster has to supply the pose: pose_broadcaster of
# ros2_controllers, or on a Franka arm franka_robot_state_broadcaster/current_pose. Its tool point
# must be the controller's. A UR's tcp_pose_broadcaster does not fit: it is not in the root link.
/**:
  ros__parameters:
    frame_id: base_link
    target_pose_topic: cartesian_impedance_controller/reference_pose
    current_pose_topic: pose_broadcaster/pose
    target_queue_depth: 10
