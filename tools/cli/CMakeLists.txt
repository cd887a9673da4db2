find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.7 REQUIRED)

# Everything but main(), so that the program can be linked again with another back end.
treadlight_layer(cli
  SOURCES
    check_command.cpp
    command.cpp
    command_line.cpp
    commands.cpp
    demo_command.cpp
    flow_command.cpp
    flow_files.cpp
    interruption.cpp
    output_file.cpp
    progress_bar.cpp
    run.cpp
    run_command.cpp
    run_summary.cpp
    sim_command.cpp
    summary_json.cpp
    trajectory_files.cpp
  PRIVATE
    CLI11::CLI11
    fmt::fmt
    nlohmann_json::nlohmann_json
    treadlight_capture
    treadlight_check
    treadlight_host
    treadlight_pictures
    treadlight_report
    treadlight_rig
    treadlight_sim
    treadlight_text)
set_source_files_properties(command_line.cpp summary_json.cpp PROPERTIES
  COMPILE_DEFINITIONS TREADLIGHT_VERSION="${PROJECT_VERSION}"
  COMPILE_OPTIONS -O1)  # large header libraries that run once

add_executable(treadlight main.cpp)
target_link_libraries(treadlight PRIVATE treadlight_cli)
set_target_properties(treadlight PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
install(TARGETS treadlight RUNTIME DESTINATION bin)
