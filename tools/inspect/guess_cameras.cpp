#include "tools/inspect/guess_cameras.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "capture/logs/usual_fields.h"
#include "host/rig/calibration_file.h"
#include "text/timestamps.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr double kGuessedFocalPerWidth = 0.8;  // a view of 64 degrees
constexpr double kLeastHeightM = 0.01;

bool is_depth(const LogStream& stream) {
  return stream.width == 0 || starts_with(stream.encoding, "16UC1") ||
         has_any(words_of(stream.name), {"depth", "disparity", "mask", "masks"});
}

bool fits(const Intrinsics& lens, const LogStream& stream) {
  const auto is_within = [](double value, double low, double high) { return value >= low && value <= high; };
  const auto is_sane = [](double term) { return std::abs(term) < 1e6; };
  return is_within(lens.fx, 5, 1e6) && is_within(lens.fy, 5, 1e6) && is_within(lens.cx, 0, stream.width) &&
         is_within(lens.cy, 0, stream.height) &&
         std::all_of(lens.distortion.begin(), lens.distortion.end(), is_sane) &&
         (lens.width == 0 || (lens.width == stream.width && lens.height == stream.height));
}

// ROS puts camera_info beside the picture's topic, or beside what that is the compressed form of.
void read_camera_info(const Survey& survey, CameraFacts& camera) {
  const LogStream& stream = *camera.candidate.stream;
  std::string space = stream.name;
  for (int level = 0; level < 2 && !space.empty(); ++level) {
    space.erase(std::min(space.rfind('/'), space.size()));
    const auto info = survey.cameras.find(space + "/camera_info");
    if (info == survey.cameras.end()) continue;
    const bool rectified = is_rectified(stream.name) && info->second.rectified.fx > 0;
    const Intrinsics& lens = rectified ? info->second.rectified : info->second.raw;
    if (!rectified && !info->second.fault.empty()) {
      camera.lens_origin = fmt::format("in {}, {}", info->first, info->second.fault);
    } else if (!fits(lens, stream)) {
      camera.lens_origin = info->first + " is unset, or for another size of picture";
    } else {
      camera.lens = lens;
      camera.lens_origin = "from " + info->first;
    }
    return;
  }
}

void read_side_files(const Survey& survey, CameraFacts& camera) {
  const LogStream& stream = *camera.candidate.stream;
  for (const std::string& file : files_nearest_first(survey, stream)) {
    try {
      const CameraCalibration calibration = read_camera_calibration(file, stream.name);
      const bool is_another_topic = !calibration.topic.empty() && !stream.encoding.empty() &&
                                    !starts_with(stream.name, calibration.topic);
      if (is_another_topic || !fits(calibration.intrinsics, stream) ||
          (camera.lens && calibration.topic.empty()))
        continue;
      camera.lens = calibration.intrinsics;
      camera.lens_origin = "from " + std::filesystem::path(file).filename().string();
      camera.time_offset_s = calibration.time_offset_s;
      const Transform optical_from_camera{inverse(kCameraFromOptical)};
      if (!calibration.optical_from_imu.empty())
        camera.imu_from_camera =
            inverse(transform_from_matrix(calibration.optical_from_imu)) * optical_from_camera;
      if (!calibration.imu_from_optical.empty())
        camera.imu_from_camera = transform_from_matrix(calibration.imu_from_optical) * optical_from_camera;
      if (camera.imu_from_camera) return;  // else a later file may have that too
    } catch (const Error& error) {
      if (!camera.lens && std::string_view(error.what()).find("lens model") != std::string_view::npos)
        camera.lens_origin = error.what();
    }
  }
}

std::string yaml_lens(const Intrinsics& lens, const LogStream& stream) {
  std::string text = fmt::format("{{fx: {}, fy: {}, cx: {}, cy: {}, width: {}, height: {}",
                                 yaml_number(lens.fx), yaml_number(lens.fy), yaml_number(lens.cx),
                                 yaml_number(lens.cy), stream.width, stream.height);
  if (lens.model == LensModel::equidistant) text += ", model: equidistant";
  if (std::any_of(lens.distortion.begin(), lens.distortion.end(), [](double term) { return term != 0; }))
    text += ", distortion: " + yaml_list(lens.distortion);
  return text + "}";
}

void set_lens(const CameraFacts& camera, DraftBlock& sensor) {
  const LogStream& stream = *camera.candidate.stream;
  if (camera.lens) return sensor.set("intrinsics", yaml_lens(*camera.lens, stream), camera.lens_origin);
  Intrinsics lens;
  lens.fx = lens.fy = std::max(5.0, std::round(kGuessedFocalPerWidth * stream.width));
  lens.cx = (stream.width - 1) / 2.0;
  lens.cy = (stream.height - 1) / 2.0;
  sensor.guess("intrinsics", yaml_lens(lens, stream),
               camera.lens_origin.empty()
                   ? "no calibration was found; replace this line with calibration: FILE"
                   : camera.lens_origin);
}

void set_timing(const CameraFacts& camera, const RigDraft& draft, DraftBlock& sensor) {
  const LogStream& stream = *camera.candidate.stream;
  const bool has_times = stream.clock.count() > 0;
  if (!has_times) sensor.guess("fps", "30", "the frames have no times; give their rate, or times: FILE");
  const bool starts_at_zero = !has_times || (stream.type == "video" && stream.times_file.empty());
  if (starts_at_zero && draft.start_ns.value_or(0) != 0) {
    sensor.guess("time_offset_s", format_time(draft.start_ns.value_or(0)),
                 "the first frame is taken to come with the first sample");
  } else if (camera.time_offset_s != 0 && std::abs(camera.time_offset_s) < 1e9) {
    sensor.set("time_offset_s", yaml_number(camera.time_offset_s), camera.lens_origin);
  }
}

struct CameraMount {
  Transform body_from_camera;
  std::string guess;  ///< empty if it is known
};

// A picture's frame should be an optical one, but many drivers give the camera's link. Of the two, only an
// optical frame has its z near level or downwards.
Transform camera_of_frame(const Transform& body_from_frame, const std::string& frame) {
  const Vector3 z = rotated(body_from_frame.rotation, {0, 0, 1});
  const Vector3 x = rotated(body_from_frame.rotation, {1, 0, 0});
  const bool is_link = frame.find("optical") == std::string::npos && (z[2] > 0.5 || x[2] < -0.7);
  return is_link ? body_from_frame : body_from_frame * Transform{inverse(kCameraFromOptical)};
}

CameraMount find_mount(const CameraFacts& camera, const RigDraft& draft) {
  const bool is_named_down = has_any(words_of(camera.candidate.stream->name),
                                     {"down", "downward", "ground", "floor", "belly", "bottom"});
  CameraMount mount{
      {quaternion_from_rpy({0, is_named_down ? 90.0 : 0, 0}, kDegreeRad)},
      "measure it; rpy_deg [0, 0, 0] looks ahead, and [0, 90, 0] down with the top of the picture forward"};
  if (const auto place = draft.body_from(camera.frame)) {
    mount = {camera_of_frame(*place, camera.frame), ""};
  } else if (camera.imu_from_camera && draft.body_from_imu) {
    const Transform by_imu = *draft.body_from_imu * *camera.imu_from_camera;
    if (std::hypot(by_imu.translation_m[0], by_imu.translation_m[1], by_imu.translation_m[2]) < 20)
      mount = {by_imu, "from its calibration against the IMU, so only as good as the IMU's mount"};
  }
  return mount;
}

}  // namespace

std::vector<CameraFacts> find_cameras(const RigDraft& draft) {
  std::vector<CameraFacts> cameras;
  for (const Candidate& candidate : draft.candidates(SensorType::camera)) {
    if (is_depth(*candidate.stream)) continue;
    CameraFacts& camera = cameras.emplace_back();
    camera.candidate = candidate;
    camera.frame = candidate.stream->frame;
    read_camera_info(draft.survey, camera);
    read_side_files(draft.survey, camera);
  }
  std::stable_partition(cameras.begin(), cameras.end(),
                        [](const CameraFacts& camera) { return camera.lens.has_value(); });
  return cameras;
}

void guess_cameras(const std::vector<CameraFacts>& cameras, RigDraft& draft) {
  std::vector<Vector3> views;  // of those in use
  for (const CameraFacts& camera : cameras) {
    CameraMount mount = find_mount(camera, draft);
    const Vector3 view = rotated(mount.body_from_camera.rotation, {1, 0, 0});
    const bool looks_down = view[2] < -0.5;
    const bool sees_ground = looks_down || (!draft.measures_travel && view[2] < 0.25);
    double& height_m = mount.body_from_camera.translation_m[2];
    if (sees_ground && height_m < (mount.guess.empty() ? kLeastHeightM : 10 * kLeastHeightM)) {
      height_m = looks_down ? 0.2 : draft.is_car ? 1.5 : 0.5;
      mount.guess =
          "the height sets the scale of every distance" + (mount.guess.empty() ? "" : "; " + mount.guess);
    }
    DraftBlock& sensor = draft.add_sensor(looks_down      ? "down"
                                          : view[0] > 0.7 ? "front"
                                                          : "camera",
                                          "camera", camera.candidate);
    set_timing(camera, draft, sensor);
    sensor.set("roles",
               looks_down    ? "[ground]"
               : sees_ground ? "[horizon, ground]"
                             : "[horizon]",
               "ground measures travel, and horizon heading");
    set_lens(camera, sensor);
    if (mount.guess.empty()) sensor.set("mount", yaml_mount(mount.body_from_camera), "from tf or the URDF");
    if (!mount.guess.empty()) sensor.guess("mount", yaml_mount(mount.body_from_camera), mount.guess);

    const auto is_alike = [&](const Vector3& other) {
      return view[0] * other[0] + view[1] * other[1] + view[2] * other[2] > 0.85;
    };
    if (std::any_of(views.begin(), views.end(), is_alike)) {
      sensor.leave_out("another camera has the same view");
    } else if (!camera.lens && draft.measures_travel) {
      sensor.leave_out("with a guessed lens it would do more harm than good");
    } else {
      views.push_back(view);
    }
  }
}

}  // namespace treadlight
