treadlight_test(capture
  SOURCES calibration_test.cpp camera_log_test.cpp merge_test.cpp read_ahead_test.cpp recording_test.cpp table_log_test.cpp
  LINK treadlight_capture treadlight_rig treadlight_text)

if(TARGET treadlight_video_module)
  find_package(OpenCV REQUIRED COMPONENTS core videoio)
  treadlight_test(video SOURCES video_test.cpp LINK treadlight_capture treadlight_rig opencv_core opencv_videoio)
  target_compile_definitions(video_test PRIVATE MODULE_DIR="$<TARGET_FILE_DIR:treadlight_video_module>")
endif()
