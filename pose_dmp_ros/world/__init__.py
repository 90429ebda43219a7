"""What a task is planned in: the robot, its limits, the objects and their frames."""
