# FZI's cartesian_compliance_controller or cartesian_motion_controller. Topics start with the
# controller's instance name.
# It drops targets unless frame_id is its robot_base_link.
# Its current_pose needs solver.publish_state_feedback, and comes from the solver's model. To let
# the guards watch the real arm, point current_pose_topic at a pose broadcaster instead, whose frame
# is robot_base_link and whose tool point is end_effector_link. A UR's tcp_pose_broadcaster is in
# `base`, not in `base_link`.
/**:
  ros__parameters:
    frame_id: base_link
    target_pose_topic: cartesian_compliance_controller/target_frame
    current_pose_topic: cartesian_compliance_controller/current_pose
    target_queue_depth: 3
