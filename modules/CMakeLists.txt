treadlight_layer(modules SOURCES load_module.cpp PRIVATE ${CMAKE_DL_LIBS})

# treadlight_module(NAME SOURCES a.cpp ... LINK targets ...) makes the target treadlight_NAME_module, whose file
# load_module("NAME", ...) finds: lib/treadlight/NAME.so under the build folder, or under the install prefix.
function(treadlight_module name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LINK" ${ARGN})
  set(target treadlight_${name}_module)
  add_library(${target} MODULE ${ARG_SOURCES})
  target_include_directories(${target} PRIVATE "${PROJECT_SOURCE_DIR}")
  target_link_libraries(${target} PRIVATE treadlight_api ${ARG_LINK})
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib/treadlight")
  install(TARGETS ${target} LIBRARY DESTINATION lib/treadlight COMPONENT program)
endfunction()
