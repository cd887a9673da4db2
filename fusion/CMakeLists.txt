treadlight_layer(fusion
  SOURCES attitude_model.cpp belief.cpp calibration.cpp camera_gate.cpp camera_model.cpp camera_view.cpp
          dead_reckoning.cpp filter.cpp filter_estimator.cpp filter_inputs.cpp flow_gain.cpp flow_model.cpp
          ground_constraint.cpp gyrocompass.cpp imu_model.cpp imu_signal.cpp motion_model.cpp planet_spin.cpp
          pose_blender.cpp pose_history.cpp rolling_channel.cpp side_model.cpp stride.cpp surface_watch.cpp
          timeline.cpp travel_model.cpp wheel_counter.cpp wheel_kinematics.cpp
          mouse/height_scale.cpp mouse/local_fit.cpp mouse/multi_focal.cpp mouse/quadratic_fit.cpp
          mouse/trial_period.cpp
  PUBLIC treadlight_geometry)
