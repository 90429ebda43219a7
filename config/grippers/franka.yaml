# The Franka hand, through franka_ros2's franka_gripper.
# A grasp succeeds only within 5 mm of the demonstrated width (its default_grasp_epsilon).
/**:
  ros__parameters:
    gripper:
      kind: franka
      action: franka_gripper/gripper_action
      open_width: 0.08  # it aborts anything wider than the hand measured when it was homed
      effort: 20.0
