# Matthias Mayr's Cartesian-Impedance-Controller. The target topic starts with its instance name.
# Set its filtering.pose to 1.0: at the default, it follows with a time constant of 9.5 s.
# frame_id should be the URDF's root link, or each target waits for TF.
# Its state is no PoseStamped. Set pose_source: joint_states, with end_effector as arm.tip; or run a
# broadcaster whose frame is the root link, and whose tool point is the controller's.
/**:
  ros__parameters:
    frame_id: base_link
    target_pose_topic: cartesian_impedance_controller/reference_pose
    current_pose_topic: pose_broadcaster/pose
    target_queue_depth: 10
