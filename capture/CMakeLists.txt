treadlight_layer(capture
  SOURCES logs/camera_times.cpp logs/folder_stream.cpp logs/frame_times.cpp
          logs/log_reader.cpp logs/merge.cpp logs/open_stream.cpp logs/oxts_stream.cpp
          logs/picture_stream.cpp logs/record_reader.cpp logs/sorted_folder.cpp logs/table.cpp
          logs/table_layout.cpp logs/table_stream.cpp logs/truth_reader.cpp logs/video_stream.cpp
  PRIVATE treadlight_geometry treadlight_modules treadlight_pictures treadlight_rig treadlight_text
          fmt::fmt Threads::Threads)

find_package(OpenCV QUIET COMPONENTS core videoio)
if(OpenCV_FOUND)
  treadlight_module(video SOURCES logs/video_module.cpp LINK opencv_core opencv_videoio treadlight_pictures)
  add_dependencies(treadlight_capture treadlight_video_module)
else()
  message(STATUS "OpenCV's videoio was not found, so video files cannot be read")
endif()
