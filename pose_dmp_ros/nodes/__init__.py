"""The ROS 2 nodes and the client. Only this folder imports ROS."""
