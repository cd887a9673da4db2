find_library(TREADLIGHT_V4L2 v4l2 REQUIRED)
find_library(TREADLIGHT_EVDEV evdev REQUIRED)
find_path(TREADLIGHT_V4L2_HEADERS libv4l2.h REQUIRED)
find_path(TREADLIGHT_EVDEV_HEADERS libevdev/libevdev.h PATH_SUFFIXES libevdev-1.0 REQUIRED)

treadlight_layer(devices
  SOURCES camera.cpp camera_controls.cpp camera_formats.cpp clock_map.cpp flow_chip.cpp frame_maker.cpp
          iio_buffer.cpp iio_imu.cpp line_format.cpp mouse.cpp node.cpp ports.cpp register_list.cpp sources.cpp
          spi_bus.cpp text_lines.cpp video_node.cpp
  PRIVATE treadlight_pictures treadlight_rig treadlight_text fmt::fmt ${TREADLIGHT_V4L2} ${TREADLIGHT_EVDEV})
target_include_directories(treadlight_devices SYSTEM PRIVATE ${TREADLIGHT_V4L2_HEADERS} ${TREADLIGHT_EVDEV_HEADERS})
