find_package(yaml-cpp REQUIRED)
# The target gained its namespace in version 0.8.
set(yaml "$<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>")

treadlight_layer(rig
  SOURCES calibration_file.cpp calibration_values.cpp
          check_rig.cpp column_names.cpp device_keys.cpp load_rig.cpp rig_paths.cpp
          section.cpp sensor_keys.cpp setting.cpp
  PRIVATE treadlight_pictures treadlight_text fmt::fmt ${yaml})
