"""For pip, which installs all that runs without ROS. colcon uses CMakeLists.txt."""

from setuptools import setup

setup()
