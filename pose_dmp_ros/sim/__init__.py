"""A simulated Panda under impedance control, in MuJoCo or Gazebo. No ROS."""
