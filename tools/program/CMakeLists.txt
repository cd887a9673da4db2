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
install(TARGETS treadlight RUNTIME DESTINATION bin COMPONENT program)

if(CMAKE_CROSSCOMPILING OR TREADLIGHT_SANITIZE OR SKBUILD)
  return()
endif()
# The man page and the completions come from the same table as the parser, so they cannot fall behind it.
add_executable(treadlight-manual manual.cpp)
target_link_libraries(treadlight-manual PRIVATE fmt::fmt treadlight_program)
add_custom_command(OUTPUT treadlight.1 treadlight.bash COMMAND treadlight-manual treadlight.1 treadlight.bash
                   DEPENDS treadlight-manual)
add_custom_target(treadlight_manual_pages ALL DEPENDS treadlight.1 treadlight.bash)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/treadlight.1" DESTINATION share/man/man1)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/treadlight.bash" DESTINATION share/bash-completion/completions
        RENAME treadlight)
