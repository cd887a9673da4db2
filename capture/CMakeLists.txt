find_package(BZip2 REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
# Neither has a CMake package on every system that we build on.
find_library(TREADLIGHT_LZ4 lz4 REQUIRED)
find_library(TREADLIGHT_ZSTD zstd REQUIRED)

treadlight_layer(bags
  SOURCES bags/bag.cpp bags/bag_file.cpp bags/decompress.cpp bags/input_file.cpp bags/mcap_file.cpp
          bags/mcap_writer.cpp bags/ros1_file.cpp bags/sqlite_file.cpp bags/topic_reader.cpp
          messages/field_path.cpp messages/image_message.cpp messages/message_decoder.cpp messages/schema.cpp
          messages/standard_types.cpp
  PRIVATE treadlight_pictures treadlight_text fmt::fmt BZip2::BZip2 SQLite::SQLite3 ZLIB::ZLIB ${TREADLIGHT_LZ4}
          ${TREADLIGHT_ZSTD})

treadlight_layer(capture
  SOURCES logs/camera_times.cpp logs/exported_table.cpp logs/folder_stream.cpp logs/frame_times.cpp
          logs/locate_source.cpp logs/log_reader.cpp logs/merge.cpp logs/merged_log.cpp logs/open_stream.cpp
          logs/oxts_stream.cpp logs/picture_stream.cpp logs/record_stream.cpp logs/records.cpp
          logs/sorted_folder.cpp logs/table.cpp logs/table_layout.cpp logs/table_records.cpp
          logs/topic_feed.cpp logs/topic_frames.cpp logs/topic_records.cpp logs/truth_reader.cpp logs/usual_fields.cpp
          logs/video_stream.cpp
          recording/exact_sample.cpp recording/recorder.cpp recording/replay.cpp recording/sensor_topic.cpp
          recording/trajectory_bag.cpp
  PUBLIC treadlight_bags
  PRIVATE treadlight_geometry treadlight_modules treadlight_pictures treadlight_rig treadlight_text
          fmt::fmt Threads::Threads)

find_package(OpenCV QUIET COMPONENTS core videoio)
if(OpenCV_FOUND)
  treadlight_module(video SOURCES logs/video_module.cpp LINK opencv_core opencv_videoio treadlight_pictures)
  add_dependencies(treadlight_capture treadlight_video_module)
else()
  message(STATUS "OpenCV's videoio was not found, so video files cannot be read")
endif()
