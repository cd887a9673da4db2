# For colcon. The main build does not enter this folder.
cmake_minimum_required(VERSION 3.18)
project(treadlight_ros NONE)
find_package(ament_cmake REQUIRED)

install(PROGRAMS odometry DESTINATION lib/${PROJECT_NAME})
install(DIRECTORY launch DESTINATION share/${PROJECT_NAME})
ament_package()
