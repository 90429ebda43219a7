"""An arm under impedance control among the bodies of a cell, in MuJoCo or Gazebo. No ROS."""
