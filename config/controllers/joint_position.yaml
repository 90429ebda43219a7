# ros2_controllers' forward position controller, as on a UR or a KUKA LBR.
# It has no check of its own: it passes each command straight to the servos.
/**:
  ros__parameters:
    output: joint_position
    target_joints_topic: forward_position_controller/commands
    target_queue_depth: 1
    pose_source: joint_states
    frame_id: base_link
    arm.tip: tool0  # the link of the URDF that follows the motion
    speed_scaling_topic: speed_scaling_state_broadcaster/speed_scaling  # a UR's; others have none
