# The xArm gripper, through xarm_ros2's driver. It ignores the effort.
# The driver publishes the joint only while the fingers move, so a slip shows only at the release.
/**:
  ros__parameters:
    gripper:
      kind: gripper_command
      action: xarm_gripper/gripper_action
      joint: drive_joint
      open_width: 0.085
      open_position: 0.0
      closed_position: 0.85  # rad
      squeeze: 0.03
