add_library(treadlight_api INTERFACE)
target_include_directories(treadlight_api INTERFACE "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>")
target_compile_features(treadlight_api INTERFACE cxx_std_17)
