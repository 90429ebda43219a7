# idra-lab's cartesian_impedance_controller. The target topic starts with its instance name.
# It drops targets unless frame_id is its base link.
# It publishes no pose, so a broadcaster has to: pose_broadcaster of ros2_controllers, or on a
# Franka arm franka_robot_state_broadcaster/current_pose. Its frame must be that base link, and
# its tool point the controller's. A UR's tcp_pose_broadcaster is in `base`, not in `base_link`.
/**:
  ros__parameters:
    frame_id: base_link
    target_pose_topic: cartesian_impedance_controller/target_frame
    current_pose_topic: pose_broadcaster/pose
    target_queue_depth: 3
