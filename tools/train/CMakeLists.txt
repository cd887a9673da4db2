treadlight_layer(train
  SOURCES commands.cpp labels.cpp side_replay.cpp
  PRIVATE treadlight_capture treadlight_cli treadlight_host treadlight_rig treadlight_text treadlight_vision fmt::fmt)
