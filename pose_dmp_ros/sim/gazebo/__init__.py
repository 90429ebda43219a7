"""The scene in Gazebo Classic."""
