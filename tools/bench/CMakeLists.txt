find_package(benchmark QUIET)
find_package(OpenCV QUIET COMPONENTS core imgproc video)
if(NOT benchmark_FOUND OR NOT OpenCV_FOUND OR NOT TREADLIGHT_TESTS OR TREADLIGHT_SANITIZE)
  return()
endif()

add_executable(treadlight-bench flow_kernels.cpp ground_frame.cpp)
target_link_libraries(treadlight-bench
  PRIVATE treadlight_backends treadlight_host treadlight_sim benchmark::benchmark opencv_core opencv_imgproc opencv_video)
set_target_properties(treadlight-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
