"""The scene in Gazebo Harmonic or later."""
