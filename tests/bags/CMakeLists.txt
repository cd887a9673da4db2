add_executable(print_samples print_samples.cpp)
target_link_libraries(print_samples PRIVATE treadlight_capture treadlight_rig fmt::fmt)

treadlight_pytest(bags .)
