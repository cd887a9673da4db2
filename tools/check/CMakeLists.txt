# By itself, since `info` needs it and not the estimator.
treadlight_layer(stream_clock SOURCES stream_clock.cpp)

treadlight_layer(check
  SOURCES camera_checks.cpp checker.cpp chip_checks.cpp drive_parts.cpp finding.cpp health_checks.cpp
          imu_checks.cpp mount_angles.cpp scale_checks.cpp series.cpp time_checks.cpp wheel_order_check.cpp
          witness.cpp
  PUBLIC treadlight_stream_clock
  PRIVATE treadlight_fusion treadlight_geometry treadlight_host treadlight_rig treadlight_text fmt::fmt)
