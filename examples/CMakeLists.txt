cmake_minimum_required(VERSION 3.18)
project(treadlight_example LANGUAGES CXX)

if(NOT TARGET treadlight::treadlight)
  find_package(treadlight 0.1 REQUIRED)
endif()

add_executable(drive_an_arc drive_an_arc.cpp)
target_link_libraries(drive_an_arc PRIVATE treadlight::treadlight)
