find_package(benchmark QUIET)
find_package(OpenCV QUIET COMPONENTS core imgproc video calib3d)
if(NOT benchmark_FOUND OR NOT OpenCV_FOUND OR NOT TREADLIGHT_TESTS OR TREADLIGHT_SANITIZE)
  return()
endif()

add_executable(treadlight-bench child.cpp kernel_jobs.cpp kernel_races.cpp limits.cpp main.cpp opencv_side.cpp
                                pipeline_races.cpp race.cpp wheel_side.cpp)
target_link_libraries(treadlight-bench
  PRIVATE treadlight_backends treadlight_capture treadlight_exact_arithmetic treadlight_highway treadlight_host
          treadlight_rig treadlight_sim benchmark::benchmark fmt::fmt opencv_calib3d opencv_core opencv_imgproc
          opencv_video)
set_target_properties(treadlight-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
set_source_files_properties(wheel_side.cpp PROPERTIES
  COMPILE_DEFINITIONS TREADLIGHT_WHEEL_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/wheel_side.py")
add_dependencies(treadlight-bench treadlight)
