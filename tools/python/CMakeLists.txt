if(NOT TREADLIGHT_PYTHON)
  return()
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND "${Python_EXECUTABLE}" -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(treadlight_python NB_SUPPRESS_WARNINGS arrays.cpp devices.cpp module.cpp odometer.cpp pictures.cpp)
target_link_libraries(treadlight_python PRIVATE treadlight_backends treadlight_capture treadlight_cli treadlight_host
                                                treadlight_live treadlight_rig treadlight_text fmt::fmt)
target_compile_options(nanobind-static PRIVATE -w)
target_link_options(treadlight_python PRIVATE "LINKER:--exclude-libs=ALL")
set_source_files_properties(module.cpp PROPERTIES COMPILE_DEFINITIONS TREADLIGHT_VERSION="${PROJECT_VERSION}")
install(TARGETS treadlight_python LIBRARY DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)

# build/python holds the package as a wheel lays it out, so that the tests can import it.
set(package "${PROJECT_BINARY_DIR}/python/treadlight")
set_target_properties(treadlight_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY "${package}")
file(MAKE_DIRECTORY "${package}/bin")
file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/treadlight" treadlight/*)
foreach(entry ${entries})
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/treadlight/${entry}" "${package}/${entry}" SYMBOLIC)
endforeach()
file(CREATE_LINK "${PROJECT_BINARY_DIR}/treadlight" "${package}/bin/treadlight" SYMBOLIC)
file(CREATE_LINK "${PROJECT_BINARY_DIR}/lib" "${package}/lib" SYMBOLIC)
