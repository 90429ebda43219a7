# idra-lab's cartesian_impedance_controller. The target topic starts with its instance name.
# It drops targets unless frame_id is its base link.
# It publishes no pose. Set pose_source: joint_states, with end_effector_link as arm.tip; or run a
# broadcaster whose frame is that base link, and whose tool point is the controller's.
/**:
  ros__parameters:
    frame_id: base_link
    target_pose_topic: cartesian_impedance_controller/target_frame
    current_pose_topic: pose_broadcaster/pose
    target_queue_depth: 3
