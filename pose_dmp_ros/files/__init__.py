"""Recordings, the library on disk, exports and limit files. No ROS."""
