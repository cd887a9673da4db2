cmake_minimum_required(VERSION 3.18)
project(treadlight VERSION 0.1.0 LANGUAGES CXX DESCRIPTION "Visual odometry for ground robots")

option(TREADLIGHT_TESTS "Build the tests" OFF)
option(TREADLIGHT_WERROR "Treat warnings as errors" OFF)
option(TREADLIGHT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

include(cmake/layers.cmake)
include(cuda/toolkit.cmake)

# Bottom to top: a layer links only layers above it in this list.
add_subdirectory(include)
add_subdirectory(geometry)
add_subdirectory(text)
add_subdirectory(pictures)
add_subdirectory(modules)
add_subdirectory(host/kernels)
add_subdirectory(cuda)
add_subdirectory(host/vision)
add_subdirectory(fusion)
add_subdirectory(host/rig)
add_subdirectory(host)
add_subdirectory(capture)
add_subdirectory(tools)

if(TREADLIGHT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
