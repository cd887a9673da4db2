add_library(treadlight_program_fixture STATIC program.cpp)
target_link_libraries(treadlight_program_fixture PUBLIC treadlight_pictures GTest::gmock)
target_compile_definitions(treadlight_program_fixture PRIVATE PROGRAM="$<TARGET_FILE:treadlight>")
add_dependencies(treadlight_program_fixture treadlight)

treadlight_test(cli
  SOURCES bad_input_test.cpp flow_test.cpp run_test.cpp trajectory_files_test.cpp
  LINK treadlight_cli treadlight_reference treadlight_program_fixture)
treadlight_pytest(cli test_run_options.py)
