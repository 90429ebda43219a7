"""What is done with the gripper at a hold."""
