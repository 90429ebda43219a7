# FZI's cartesian_compliance_controller or cartesian_motion_controller. Topics start with the
# controller's instance name.
# It drops targets unless frame_id is its robot_base_link.
# Its current_pose needs solver.publish_state_feedback, and comes from the solver's model. To let
# the guards watch the real arm, set pose_source: joint_states, with end_effector_link as arm.tip.
# At its example gains the arm trails by over 0.5 s. Raise solver.error_scale, then set lead_time.
# It yields only to the force on its ft_sensor_wrench. So set contact.stiffness, to its
# stiffness.trans_*, only for the compliance controller, and only while a sensor feeds that topic.
/**:
  ros__parameters:
    frame_id: base_link
    target_pose_topic: cartesian_compliance_controller/target_frame
    current_pose_topic: cartesian_compliance_controller/current_pose
    target_queue_depth: 3
