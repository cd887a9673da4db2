find_package(JPEG REQUIRED)

treadlight_test(devices
  SOURCES camera_test.cpp clock_map_test.cpp flow_chip_test.cpp iio_test.cpp
  LINK treadlight_devices treadlight_pictures JPEG::JPEG fmt::fmt)

treadlight_test(pipeline
  SOURCES pipeline_test.cpp
  LINK treadlight_circle treadlight_live treadlight_capture treadlight_host)

treadlight_pytest(live .)

# For .ci/threads: the program and the pipeline's tests, with all code that starts a thread or shares data with
# one compiled for ThreadSanitizer. These objects stand in for their namesakes in the libraries.
if(NOT TREADLIGHT_SANITIZE)
  set(threaded "${PROJECT_SOURCE_DIR}/tools/live/simulated_circle.cpp")
  foreach(layer treadlight_live treadlight_devices)
    get_target_property(sources ${layer} SOURCES)
    get_target_property(folder ${layer} SOURCE_DIR)
    list(TRANSFORM sources PREPEND "${folder}/")
    list(APPEND threaded ${sources})
  endforeach()
  # These keep to one thread and to their own data, and have no device to run on here.
  list(FILTER threaded EXCLUDE REGEX "/(camera|frame_maker|flow_chip|iio|mouse|register_list|spi_bus|video_node)[^/]*$")
  list(APPEND threaded "${PROJECT_SOURCE_DIR}/capture/logs/log_reader.cpp" "${PROJECT_SOURCE_DIR}/capture/logs/merge.cpp")

  add_library(threaded_objects OBJECT EXCLUDE_FROM_ALL ${threaded})
  target_link_libraries(threaded_objects PUBLIC treadlight_geometry treadlight_live fmt::fmt)
  target_compile_options(threaded_objects PUBLIC -fsanitize=thread -g1)
  target_link_options(threaded_objects PUBLIC -fsanitize=thread)

  add_executable(threaded_program EXCLUDE_FROM_ALL "${PROJECT_SOURCE_DIR}/tools/program/main.cpp")
  target_link_libraries(threaded_program PRIVATE threaded_objects treadlight_program)
  add_executable(threaded_test EXCLUDE_FROM_ALL pipeline_test.cpp ../capture/read_ahead_test.cpp)
  target_link_libraries(threaded_test PRIVATE threaded_objects treadlight_sim GTest::gmock GTest::gtest_main)
  set_target_properties(threaded_program PROPERTIES OUTPUT_NAME treadlight)
  set_target_properties(threaded_program threaded_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/threads")
endif()
