treadlight_layer(fusion
  SOURCES dead_reckoning.cpp wheel_counter.cpp wheel_kinematics.cpp
  PUBLIC treadlight_geometry)
