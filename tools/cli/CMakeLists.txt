find_package(nlohmann_json 3.7 REQUIRED)

treadlight_layer(cli
  SOURCES
    body_truth.cpp
    check_command.cpp
    command.cpp
    demo_command.cpp
    flow_command.cpp
    flow_files.cpp
    interruption.cpp
    kitti_poses.cpp
    output_file.cpp
    progress_bar.cpp
    run.cpp
    run_command.cpp
    run_record.cpp
    run_summary.cpp
    sim_command.cpp
    summary_json.cpp
    trajectory_files.cpp
  PRIVATE
    fmt::fmt
    nlohmann_json::nlohmann_json
    treadlight_capture
    treadlight_check
    treadlight_guess
    treadlight_host
    treadlight_metrics
    treadlight_pictures
    treadlight_report
    treadlight_rig
    treadlight_sim
    treadlight_text)
set_source_files_properties(summary_json.cpp PROPERTIES
  COMPILE_DEFINITIONS TREADLIGHT_VERSION="${PROJECT_VERSION}"
  COMPILE_OPTIONS -O1)  # a large header library that runs once
