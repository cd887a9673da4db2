treadlight_layer(host
  SOURCES flow.cpp odometer.cpp odometer_core.cpp sensor_inputs.cpp side_input.cpp stamp_screen.cpp
  PRIVATE treadlight_backends treadlight_fusion treadlight_rig treadlight_vision)
