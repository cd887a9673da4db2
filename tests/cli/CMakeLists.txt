treadlight_test(cli
  SOURCES bad_input_test.cpp program.cpp run_test.cpp trajectory_files_test.cpp
  LINK treadlight_cli treadlight_pictures)
target_compile_definitions(cli_test PRIVATE PROGRAM="$<TARGET_FILE:treadlight>")
add_dependencies(cli_test treadlight)
