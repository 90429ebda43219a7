# CRISP's cartesian_controller, with its pose_broadcaster.
# It never reads a target's frame_id: poses count from the URDF's root link.
# At its default gains the arm trails by 89 ms, which `lead_time: 0.089` cancels.
/**:
  ros__parameters:
    frame_id: base  # as in CRISP's FR3 demo
    target_pose_topic: target_pose
    current_pose_topic: current_pose
    target_queue_depth: 1
    exclusive_target: true  # it drops every target while the topic has a second publisher
