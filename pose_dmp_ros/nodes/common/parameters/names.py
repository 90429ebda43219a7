"""Every node's parameter names, since one file may serve them all. A test keeps this complete."""

_NAMES = """
    frame_id current_pose_topic target_pose_topic rate twist_type target_queue_depth
    exclusive_target lead_time pose_timeout max_stamp_age realtime_priority cpu_affinity
    pose_source targets_in_root braking_time joint_timeout output target_joints_topic
    speed_scaling_topic limits.joint_speed limits.joint_acceleration limits.joint_jerk
    pause_timeout sag angular_lead_time trim.gain trim.max_distance trim.max_angle trim.damping
    limits.linear_speed limits.angular_speed limits.linear_acceleration
    limits.angular_acceleration limits.linear_jerk limits.angular_jerk
    limits.workspace_min limits.workspace_max
    tracking.slow_distance tracking.slow_angle tracking.abort_distance tracking.abort_angle
    tracking.goal_distance tracking.goal_angle tracking.goal_joint tracking.wait_timeout
    contact.stiffness contact.approach_speed contact.margin contact.reach contact.max_offset
    contact.wrench_topic contact.wrench_sign contact.wrench_axes contact.wrench_timeout

    default_strategy switch_distance switch_speed path_tolerance
    start.max_distance start.max_angle start.approach_speed start.approach_angular_speed
    default_timing retimed_acceleration object_radius tf.max_age arm.tip
    arm.check_pose arm.near_stops.lower arm.near_stops.upper arm.near_stops.deceleration
    arm.near_stops.speed_offset
    gripper.action gripper.kind gripper.open_width gripper.open_position gripper.closed_position
    gripper.effort gripper.squeeze gripper.empty_width gripper.timeout gripper.joint

    library_path
    teaching.gripper teaching.gripper_topic teaching.tip teaching.urdf teaching.frame

    sim scene start_pose cup_offset twist_feed_forward real_time_factor view video picture
    arm payload force_sensor
    no_block move.bowl move.cup move.block move.tray cell moves objects log

    task goal_options json
"""
PARAMETER_NAMES = _NAMES.split()
