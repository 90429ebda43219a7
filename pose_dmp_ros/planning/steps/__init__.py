"""What each step of a task becomes by itself: its path, its gripper event and its force."""
