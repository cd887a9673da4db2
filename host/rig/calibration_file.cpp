#include "host/rig/calibration_file.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/rig/calibration_values.h"
#include "pictures/raster.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

std::string unsupported(const std::string& model) {
  return fmt::format(
      "the lens model {} is not supported; calibrate as a pinhole with radial-tangential, rational or "
      "equidistant distortion",
      in_quotes(model));
}

// The number after the last `prefix`, as in "image_02/data".
std::int64_t camera_number(const std::string& source, std::string_view prefix) {
  const std::size_t at = source.rfind(prefix);
  if (at == std::string::npos) return 0;
  const std::string rest = source.substr(at + prefix.size());
  return parse_count(rest.substr(0, rest.find_first_not_of("0123456789"))).value_or(0);
}

class CameraFile {
 public:
  CameraFile(const std::string& path, const std::string& source) : file_(path), source_(source) {}

  CameraCalibration read() {
    const std::int64_t kitti = camera_number(source_, "image_");
    if (const auto* projection = file_.find({fmt::format("P_rect_{:02}", kitti), fmt::format("P{}", kitti)});
        projection != nullptr && projection->numbers.size() > 1) {
      read_matrix(*projection, 4);
      read_size(file_.find({fmt::format("S_rect_{:02}", kitti)}));
    } else if (file_.find({"cam0", "cam1"}) != nullptr) {
      read_kalibr(pick_from_chain());
    } else if (file_.find({"intrinsics"}) != nullptr) {
      read_kalibr("");
    } else if (file_.find({"model_type"}) != nullptr) {
      read_vins();
    } else if (const auto* matrix = file_.find({"camera_matrix", "K", "mtx", "M1"})) {
      read_ros_or_opencv(*matrix);
    } else {
      fail_unknown(kitti);
    }
    return camera_;
  }

 private:
  [[noreturn]] void fail_unknown(std::int64_t kitti) const {
    if (file_.find({"gyroscope_noise_density", "imu0"}) != nullptr)
      throw Error(file_.path() + ": is an IMU's calibration; give it to a sensor of type imu");
    throw Error(fmt::format(
        "{0}: has no camera_matrix, intrinsics, cam0, or row P{1} or P_rect_{1:02}; give a calibration "
        "of ROS, Kalibr, OpenCV, EuRoC or KITTI, or the camera's intrinsics in the rig",
        file_.path(), kitti));
  }

  [[noreturn]] void refuse_model(const std::string& key) const {
    throw Error(file_.need(key).place + ": " + unsupported(file_.need(key).text));
  }

  void read_matrix(const CalibrationValue& matrix, std::size_t columns) {
    const std::vector<double>& m = matrix.numbers;
    matrix.require(m.size() == 3 * columns && m[0] > 0 && m[columns + 1] > 0,
                   columns == 3 ? "a camera matrix of 9 numbers" : "a projection matrix of 12 numbers");
    set_focus(m[0], m[columns + 1], m[2], m[columns + 2]);
  }

  void set_focus(double fx, double fy, double cx, double cy) {
    lens_.fx = fx;
    lens_.fy = fy;
    lens_.cx = cx;
    lens_.cy = cy;
  }

  void read_size(const CalibrationValue* size) {
    if (size == nullptr) return;
    const std::vector<double>& s = size->numbers;
    const auto is_side = [](double side) { return side >= 1 && side <= kMaxPictureSide; };
    size->require(s.size() == 2 && is_side(s[0]) && is_side(s[1]), "a width and a height");
    lens_.width = static_cast<int>(s[0]);
    lens_.height = static_cast<int>(s[1]);
  }

  void read_width_and_height() {
    const CalibrationValue* width = file_.find({"image_width", "width"});
    const CalibrationValue* height = file_.find({"image_height", "height"});
    if (width == nullptr || height == nullptr) return;
    CalibrationValue size = *width;
    size.numbers.insert(size.numbers.end(), height->numbers.begin(), height->numbers.end());
    read_size(&size);
  }

  void read_distortion(const std::string& model, const CalibrationValue* terms) {
    // A camera without any would have zeros, so the file is not whole.
    if (terms == nullptr && model != "none")
      throw Error(file_.path() + ": has no distortion_coefficients; restore the file, or add them as zeros");
    if (terms != nullptr) terms->require(true, "a list of numbers");
    if (const auto fault =
            set_distortion(model, terms != nullptr ? terms->numbers : std::vector<double>(), lens_))
      throw Error((terms != nullptr ? terms->place : file_.path()) + ": " + *fault);
  }

  std::string pick_from_chain() const {
    for (int i = 0; file_.find({fmt::format("cam{}", i)}) != nullptr; ++i) {
      const CalibrationValue* topic = file_.find({fmt::format("cam{}.rostopic", i)});
      if (topic != nullptr && (source_ == topic->text || starts_with(source_, topic->text + "/")))
        return fmt::format("cam{}.", i);
    }
    const std::string named = fmt::format("cam{}", camera_number(source_, "cam"));
    return file_.find({named}) != nullptr ? named + "." : file_.find({"cam0"}) != nullptr ? "cam0." : "cam1.";
  }

  std::vector<double> pose(const std::string& key) const {
    const CalibrationValue* matrix = file_.find({key});
    if (matrix == nullptr) return {};
    matrix->require(matrix->numbers.size() == 16, "a transform of 16 numbers");
    return matrix->numbers;
  }

  // EuRoC's sensor.yaml has the same keys, but for one camera.
  void read_kalibr(const std::string& cam) {
    const std::string model = file_.word({cam + "camera_model"});
    if (!model.empty() && model != "pinhole") refuse_model(cam + "camera_model");
    const CalibrationValue& intrinsics = file_.need(cam + "intrinsics");
    const std::vector<double>& v = intrinsics.numbers;
    intrinsics.require(v.size() == 4, "the four numbers fu, fv, cu and cv");
    set_focus(v[0], v[1], v[2], v[3]);
    read_distortion(file_.word({cam + "distortion_model"}),
                    file_.find({cam + "distortion_coeffs", cam + "distortion_coefficients"}));
    read_size(file_.find({cam + "resolution"}));
    if (const CalibrationValue* topic = file_.find({cam + "rostopic"})) camera_.topic = topic->text;
    camera_.optical_from_imu = pose(cam + "T_cam_imu");
    camera_.imu_from_optical = pose(cam + (cam.empty() ? "T_BS" : "T_imu_cam"));
    if (file_.find({cam + "timeshift_cam_imu"}) != nullptr)
      camera_.time_offset_s = file_.number(cam + "timeshift_cam_imu");
  }

  void read_vins() {
    const auto of_projection = [&](const char* key) {
      return file_.number(std::string("projection_parameters.") + key);
    };
    const std::string model = file_.word({"model_type"});
    if (model == "pinhole") {
      set_focus(of_projection("fx"), of_projection("fy"), of_projection("cx"), of_projection("cy"));
      for (const char* key : {"k1", "k2", "p1", "p2"})
        lens_.distortion.push_back(file_.number(std::string("distortion_parameters.") + key));
    } else if (model == "kannala_brandt") {
      set_focus(of_projection("mu"), of_projection("mv"), of_projection("u0"), of_projection("v0"));
      lens_.model = LensModel::equidistant;
      for (const char* key : {"k2", "k3", "k4", "k5"}) lens_.distortion.push_back(of_projection(key));
    } else {
      refuse_model("model_type");
    }
    read_width_and_height();
  }

  void read_ros_or_opencv(const CalibrationValue& matrix) {
    read_width_and_height();
    const CalibrationValue* projection = file_.find({"projection_matrix", "P"});
    if (projection != nullptr && is_rectified(source_)) {
      read_matrix(*projection, 4);
      return;
    }
    if (file_.find({"xi"}) != nullptr)
      throw Error(file_.need("xi").place + ": " + unsupported("omnidirectional"));
    read_matrix(matrix, 3);
    const std::string fisheye = file_.word({"fisheye_model"});
    read_distortion(fisheye == "1" || fisheye == "true" ? "equidistant" : file_.word({"distortion_model"}),
                    file_.find({"distortion_coefficients", "distortion_coeffs", "dist_coeffs", "dist_coeff",
                                "dist", "D", "D1"}));
  }

  CalibrationValues file_;
  const std::string& source_;
  CameraCalibration camera_;
  Intrinsics& lens_ = camera_.intrinsics;
};

}  // namespace

CameraCalibration read_camera_calibration(const std::string& path, const std::string& source) {
  return CameraFile(path, source).read();
}

ImuNoise read_imu_calibration(const std::string& path) {
  const CalibrationValues file(path);
  const std::string imu = file.find({"imu0"}) != nullptr ? "imu0." : "";
  if (file.find({imu + "gyroscope_noise_density"}) == nullptr)
    throw Error(path + ": has no gyroscope_noise_density; give an IMU's calibration of Kalibr or EuRoC");
  return {file.number(imu + "gyroscope_noise_density"), file.number(imu + "gyroscope_random_walk"),
          file.number(imu + "accelerometer_noise_density"), file.number(imu + "accelerometer_random_walk")};
}

std::optional<std::string> set_distortion(const std::string& model, std::vector<double> terms,
                                          Intrinsics& lens) {
  const auto is_among = [name = lower_case(model)](std::initializer_list<std::string_view> names) {
    return std::find(names.begin(), names.end(), name) != names.end();
  };
  const bool is_fisheye = is_among({"equidistant", "equi", "fisheye", "kannala_brandt", "kannala brandt4"});
  if (!is_fisheye &&
      !is_among({"", "none", "plumb_bob", "rational_polynomial", "radtan", "radial-tangential"}))
    return unsupported(model);
  const std::size_t most = is_fisheye ? 4 : 8;
  while (terms.size() > most && terms.back() == 0) terms.pop_back();
  if (terms.size() > most)
    return unsupported(is_fisheye          ? fmt::format("{} with {} terms", model, terms.size())
                       : terms.size() > 12 ? "tilted"
                                           : "thin prism");
  if (is_fisheye || (!terms.empty() && terms.size() != 5)) terms.resize(terms.size() <= 4 ? 4 : 8);
  lens.model = is_fisheye ? LensModel::equidistant : LensModel::pinhole;
  lens.distortion = std::move(terms);
  return std::nullopt;
}

}  // namespace treadlight
