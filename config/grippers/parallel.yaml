# ros2_controllers' parallel_gripper_action_controller. For the older gripper_controllers,
# set kind to gripper_command.
# Set joint to the finger's name in joint_states, so that an object that slips out is noticed.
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
