"""Between ROS messages and the values of the other folders."""
