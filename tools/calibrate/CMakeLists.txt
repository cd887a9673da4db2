find_package(yaml-cpp REQUIRED)
set(yaml "$<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>")

treadlight_layer(calibrate
  SOURCES
    account.cpp
    allan.cpp
    calibration.cpp
    commands.cpp
    comparison.cpp
    first_guess.cpp
    hearing.cpp
    height_fit.cpp
    least_squares.cpp
    motion_fit.cpp
    motion_results.cpp
    new_rig.cpp
    recording.cpp
    results.cpp
    rig_editor.cpp
    tally.cpp
    tilts.cpp
    unknowns.cpp
  PRIVATE
    fmt::fmt
    treadlight_capture
    treadlight_cli
    treadlight_evaluate
    treadlight_geometry
    treadlight_host
    treadlight_report
    treadlight_rig
    treadlight_text
    ${yaml})
target_compile_options(treadlight_calibrate PRIVATE -O1)  # reading the logs takes longer than the fit
