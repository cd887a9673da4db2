# treadlight::treadlight: the layers up to host/ as one shared library. It shows only the public API, so that
# its users need none of our dependencies' headers, and cannot clash with them.

add_library(treadlight_library SHARED $<TARGET_OBJECTS:treadlight_host> $<TARGET_OBJECTS:treadlight_rig>)
add_library(treadlight::treadlight ALIAS treadlight_library)
target_link_libraries(treadlight_library PRIVATE treadlight_host)
target_include_directories(treadlight_library INTERFACE
  "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" $<INSTALL_INTERFACE:include>)
target_compile_features(treadlight_library INTERFACE cxx_std_17)
set(symbols "${CMAKE_CURRENT_LIST_DIR}/public_symbols.map")
target_link_options(treadlight_library PRIVATE "LINKER:--version-script=${symbols}")
# Structs may gain members, so a new minor version keeps to the source interface but not the binary one.
set_target_properties(treadlight_library PROPERTIES
  OUTPUT_NAME treadlight EXPORT_NAME treadlight LINK_DEPENDS "${symbols}" LINKER_LANGUAGE CXX
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")

include(CMakePackageConfigHelpers)
write_basic_package_version_file(treadlight-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS treadlight_library EXPORT treadlight LIBRARY DESTINATION lib)
install(DIRECTORY include/treadlight DESTINATION include)
install(EXPORT treadlight NAMESPACE treadlight:: FILE treadlight-targets.cmake DESTINATION lib/cmake/treadlight)
install(FILES cmake/treadlight-config.cmake "${PROJECT_BINARY_DIR}/treadlight-config-version.cmake"
        DESTINATION lib/cmake/treadlight)
