#pragma once

#include <optional>
#include <string>
#include <vector>

#include "treadlight/rig.h"

namespace treadlight {

struct CameraCalibration {
  Intrinsics intrinsics;
  std::string topic;  ///< empty if the file names none
  /// Row-major 4x4, or empty. The optical frame has x to the right, y down and z ahead.
  std::vector<double> optical_from_imu;  ///< Kalibr's
  std::vector<double> imu_from_optical;  ///< EuRoC's
  double time_offset_s = 0;              ///< which brings its stamps on to the IMU's clock
};

/// Reads a calibration of ROS, Kalibr, OpenCV, EuRoC, VINS or KITTI. In a file of several cameras, `source`
/// picks one by its topic, or by a name such as "cam1" or "image_02"; any other source gets the first. Throws
/// Error, also for a lens model that we lack.
CameraCalibration read_camera_calibration(const std::string& path, const std::string& source);

inline Intrinsics read_calibration_file(const std::string& path, const std::string& source) {
  return read_camera_calibration(path, source).intrinsics;
}

/// The noise in an IMU's file of Kalibr or EuRoC. Throws Error.
ImuNoise read_imu_calibration(const std::string& path);

/// Sets the lens's model and distortion from ROS's, Kalibr's or EuRoC's name for them. Gives the fault if we
/// lack that model.
std::optional<std::string> set_distortion(const std::string& model, std::vector<double> terms,
                                          Intrinsics& lens);

/// Whether ROS publishes pictures on this topic after undoing their distortion. The projection matrix holds
/// then.
inline bool is_rectified(const std::string& topic) { return topic.find("image_rect") != std::string::npos; }

}  // namespace treadlight
