# CRISP's cartesian_controller, with its pose_broadcaster.
# It never reads a target's frame_id: poses count from the URDF's root link. So take the measured
# pose from its own broadcaster. A UR's tcp_pose_broadcaster does not fit: it is half a turn off.
# At 400 N/m and 30 Nm/rad the arm trails, and hangs 12 mm low for each 0.5 kg that it does not know.
# Start with lead_time: 0.105, angular_lead_time: 0.355 and trim.gain: 2.0 (docs/how-to/soft-arm.md).
/**:
  ros__parameters:
    frame_id: base  # the URDF's root link, as in CRISP's FR3 demo
    targets_in_root: true
    target_pose_topic: target_pose
    current_pose_topic: current_pose
    target_queue_depth: 1
    exclusive_target: true  # it drops every target while the topic has a second publisher
