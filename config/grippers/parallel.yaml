# ros2_controllers' parallel_gripper_action_controller. For the older gripper_controllers,
# set kind to gripper_command.
# A grasp is told by its stall, so set the controller's goal_tolerance well below the
# thinnest object: its default of 0.01 is 20 mm between these fingers.
/**:
  ros__parameters:
    gripper:
      kind: parallel
      action: gripper_controller/gripper_cmd
      open_width: 0.08
      open_position: 0.04  # the joint is one finger, which slides half the width
      closed_position: 0.0
      effort: 20.0  # used only if the controller has a max_effort_interface
      squeeze: 0.03
