"""The ROS 2 node. See docs/ros2.md."""
