if(TREADLIGHT_SANITIZE)
  return()
endif()

add_executable(grab_frames grab_frames.cpp)
target_link_libraries(grab_frames PRIVATE treadlight_devices treadlight_kernels treadlight_pictures)

treadlight_pytest(vm .)
