treadlight_layer(check
  SOURCES camera_checks.cpp checker.cpp drive_parts.cpp finding.cpp health_checks.cpp imu_checks.cpp mount_angles.cpp
          scale_checks.cpp series.cpp stream_clock.cpp time_checks.cpp wheel_order_check.cpp witness.cpp
  PRIVATE treadlight_fusion treadlight_geometry treadlight_rig treadlight_text fmt::fmt)
