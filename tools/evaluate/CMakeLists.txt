# The arithmetic alone, without files or a command line.
treadlight_layer(metrics SOURCES metrics.cpp pose.cpp PRIVATE fmt::fmt treadlight_geometry)

treadlight_layer(evaluate
  SOURCES commands.cpp pose_files.cpp
  PUBLIC treadlight_metrics
  PRIVATE fmt::fmt treadlight_capture treadlight_cli treadlight_rig treadlight_text)
