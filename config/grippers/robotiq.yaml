# A Robotiq 2F-85 through ros2_robotiq_gripper, under ros2_controllers' parallel gripper controller.
# With the older gripper_controllers, as on Humble, set kind to gripper_command.
# Its stall reports mean nothing, since its driver reports no velocity. Its force is the driver's.
/**:
  ros__parameters:
    gripper:
      kind: parallel
      action: robotiq_gripper_controller/gripper_cmd
      joint: robotiq_85_left_knuckle_joint
      open_width: 0.085
      open_position: 0.0
      closed_position: 0.7929  # rad
      empty_width: 0.003  # shut fingers do not read exactly 0
      squeeze: 0.03
