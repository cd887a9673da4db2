treadlight_layer(live
  SOURCES commands.cpp console.cpp device_threads.cpp doctor.cpp extrapolator.cpp growing_file.cpp held_sample.cpp
          inbox.cpp journal.cpp json_line.cpp live_run.cpp mavlink_link.cpp mavlink_messages.cpp outlet.cpp
          publisher.cpp recording.cpp status_line.cpp stop_signals.cpp tally.cpp
  PUBLIC treadlight_devices
  PRIVATE treadlight_backends treadlight_capture treadlight_cli treadlight_geometry treadlight_host treadlight_rig
          treadlight_text fmt::fmt Threads::Threads)

if(NOT TREADLIGHT_TESTS)
  return()
endif()

treadlight_layer(circle SOURCES simulated_circle.cpp PRIVATE treadlight_devices treadlight_sim Threads::Threads)

add_executable(treadlight-live-bench benchmark.cpp)
target_link_libraries(treadlight-live-bench PRIVATE treadlight_circle treadlight_live treadlight_text fmt::fmt)
set_target_properties(treadlight-live-bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
