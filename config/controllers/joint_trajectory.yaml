# ros2_controllers' joint_trajectory_controller, which nearly every arm's driver starts.
# Its clock and the merger's have to agree to 20 ms.
/**:
  ros__parameters:
    output: joint_trajectory
    target_joints_topic: joint_trajectory_controller/joint_trajectory
    target_queue_depth: 1
    pose_source: joint_states
    frame_id: base_link
    arm.tip: tool0  # the link of the URDF that follows the motion
    speed_scaling_topic: speed_scaling_state_broadcaster/speed_scaling  # a UR's; others have none
