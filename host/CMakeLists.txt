treadlight_layer(host
  SOURCES flow.cpp flow_input.cpp odometer.cpp odometer_core.cpp open_estimator.cpp
          sensor_inputs.cpp side_input.cpp stamp_screen.cpp
  PRIVATE treadlight_backends treadlight_fusion treadlight_rig treadlight_text treadlight_vision)
