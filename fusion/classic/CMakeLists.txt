target_sources(treadlight_fusion PRIVATE
  classic_estimator.cpp floor_fusion.cpp gyro_bias.cpp navigator.cpp reckoning.cpp rest.cpp sources.cpp tally.cpp
  tilt_filter.cpp witnesses.cpp)
