"""The maths of primitives, merging and guarding. No ROS and no I/O."""
