treadlight_layer(fusion
  SOURCES belief.cpp calibration.cpp camera_gate.cpp camera_model.cpp camera_view.cpp dead_reckoning.cpp
          filter.cpp filter_estimator.cpp ground_constraint.cpp gyrocompass.cpp
          imu_model.cpp imu_signal.cpp motion_model.cpp
          pose_blender.cpp pose_history.cpp rolling_channel.cpp stride.cpp timeline.cpp travel_model.cpp
          wheel_counter.cpp wheel_kinematics.cpp
          mouse/height_scale.cpp mouse/local_fit.cpp mouse/multi_focal.cpp mouse/quadratic_fit.cpp
          mouse/trial_period.cpp
  PUBLIC treadlight_geometry)
