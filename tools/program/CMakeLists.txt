find_package(CLI11 REQUIRED)

# Everything but main(), so that the program can be linked again with another back end.
treadlight_layer(program
  SOURCES command_line.cpp commands.cpp
  PRIVATE CLI11::CLI11 fmt::fmt treadlight_calibrate treadlight_cli treadlight_evaluate treadlight_inspect
          treadlight_live treadlight_text treadlight_train)
set_source_files_properties(command_line.cpp PROPERTIES
  COMPILE_DEFINITIONS TREADLIGHT_VERSION="${PROJECT_VERSION}"
  COMPILE_OPTIONS -O1)  # a large header library that runs once

add_executable(treadlight main.cpp)
target_link_libraries(treadlight PRIVATE treadlight_program)
set_target_properties(treadlight PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
install(TARGETS treadlight RUNTIME DESTINATION bin)
