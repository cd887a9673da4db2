# .ci/fuzz configures this folder as a project of its own, so that only the parsers are built. Within the whole
# project the targets are compiled but not linked, which keeps them in step with the code.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.18)
  project(treadlight_fuzz LANGUAGES CXX)
  set(TREADLIGHT_PROGRAM ON)
  add_subdirectory(../.. treadlight EXCLUDE_FROM_ALL)
  # These four come by themselves, since their layers are large.
  add_executable(fuzz targets.cpp ../../capture/devices/line_format.cpp ../../capture/devices/register_list.cpp
                      ../../host/vision/side/tile_classifier.cpp ../../tools/calibrate/rig_editor.cpp)
  target_link_options(fuzz PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzz OBJECT targets.cpp)
endif()
target_compile_features(fuzz PRIVATE cxx_std_17)
target_link_libraries(fuzz PRIVATE treadlight_capture treadlight_guess treadlight_pictures treadlight_rig
                                   treadlight_text)
