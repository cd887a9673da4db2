#include "tools/calibrate/motion_results.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "host/rig/column_names.h"
#include "tools/calibrate/height_fit.h"
#include "tools/calibrate/tilts.h"
#include "tools/report/sensor_steps.h"

namespace treadlight::calibrate {
namespace {

constexpr double kDegPerRad = 180 / M_PI;
// What a standard other than the truth may be off by, as the estimator expects it.
constexpr double kCameraScaleSigma = 0.003;
constexpr double kWheelScaleSigma = 0.025;
constexpr double kGyroScaleSigma = 0.007;

LearntValue widened(const LearntValue& number, double share) {
  return {number.value, std::hypot(number.sigma, share * number.value)};
}

/// Writes down one account.
class Clerk {
 public:
  Clerk(Hearing& hearing, const MotionFit& fit, Account& account, Results& results)
      : hearing_(hearing),
        drive_(hearing.rig.drive),
        fit_(fit),
        account_(account),
        start_(account.fresh()),
        stem_(account.key() + "."),
        results_(results) {}

  void write() {
    if (account_.is(SensorType::wheels)) write_wheels();
    if (account_.is(SensorType::odometry)) write_odometry();
    if (account_.is(SensorType::flow)) write_flow();
    if (account_.is(SensorType::imu)) put_knob("gyro_scale_z", kScale);
    write_mount();
    const double offset_s =
        (account_.is_truth() ? *hearing_.rig.truth : account_.sensor->source).time_offset_s;
    results_.put(stem_ + "time_offset_s", offset_s, fit_.derive([&] { return offset_s - knob(kLate); }),
                 outcome({kLate}));
  }

 private:
  double knob(std::size_t index) const { return account_.knobs[index]; }
  std::optional<Outcome> outcome(std::initializer_list<std::size_t> knobs) const {
    return fit_.outcome(account_, knobs);
  }

  /// A length that goes with the scale of travel, and so with that of its standard.
  LearntValue length(const std::function<double()>& function) const {
    const Account& standard = *hearing_.travel_standard;
    const bool is_exact = standard.is_truth() || &standard == &account_;
    return widened(fit_.derive(function), is_exact                          ? 0
                                          : standard.is(SensorType::camera) ? kCameraScaleSigma
                                                                            : kWheelScaleSigma);
  }

  /// Likewise with the scale of turning.
  LearntValue size(const std::function<double()>& function) const {
    const Account* standard = hearing_.turn_standard;
    const bool is_raw_gyro =
        standard != nullptr && standard->is(SensorType::imu) && !fit_.outcome(*standard, {kScale});
    return widened(length(function), is_raw_gyro ? kGyroScaleSigma : 0);
  }

  void put_knob(const char* name, Knob index) {
    results_.put_learnt(stem_ + "learnt." + name, start_.knobs[index],
                        fit_.derive([&] { return knob(index); }), outcome({index}));
  }

  void put_turn_scale() {
    results_.put_learnt(stem_ + "learnt.turn_scale", 1 / start_.knobs[kSize],
                        size([&] { return 1 / knob(kSize); }), outcome({kSize}));
  }

  /// Tells the estimator how well an ordinary key is now known.
  void put_sigma(const char* name, double sigma) {
    results_.set(stem_ + "learnt." + name, "{sigma: " + yaml_number({sigma, sigma}) + "}");
  }

  /// The drive's keys can only describe one set of wheels.
  bool owns_drive() const {
    const std::vector<Sensor>& sensors = hearing_.rig.sensors;
    return std::count_if(sensors.begin(), sensors.end(),
                         [](const Sensor& s) { return s.type == SensorType::wheels; }) == 1;
  }

  double wheel_scale(std::size_t wheel) const {
    const std::vector<double>& before = account_.sensor->wheels.scales;
    return (before.empty() ? 1 : before.at(wheel)) * knob(kScale) * account_.wheel_share(wheel);
  }

  void write_radii() {
    const WheelSettings& wheels = account_.sensor->wheels;
    const double radius_m = drive_.wheel_radius_m;
    const bool has_radius = owns_drive() && wheels.unit != WheelUnit::m;
    if (has_radius) {
      results_.put("drive.wheel_radius_m", radius_m, length([&] { return radius_m * knob(kScale); }),
                   outcome({kScale}));
    }
    if (outcome({kScale}) == Outcome::fitted) put_sigma("scale", length([&] { return knob(kScale); }).sigma);

    ColumnNames names;
    for (const ColumnNames& layout : wheel_layouts(drive_)) {
      if (layout.size() == account_.wheel_count) names = layout;
    }
    const std::optional<Outcome> found = has_radius ? outcome({kContrast}) : outcome({kContrast, kScale});
    std::vector<std::string> scales;
    for (std::size_t wheel = 0; wheel < account_.wheel_count; ++wheel) {
      const double before = wheels.scales.empty() ? 1 : wheels.scales.at(wheel);
      const LearntValue after =
          fit_.derive([&] { return wheel_scale(wheel) / (has_radius ? knob(kScale) : 1); });
      const std::string name = wheel < names.size() ? names[wheel] : std::to_string(wheel);
      // Their differences are known far better than their mean.
      if (results_.list(stem_ + "scales: " + name, before, after, found))
        scales.push_back(yaml_number({after.value, 1e-5}));
    }
    if (!scales.empty()) results_.set(stem_ + "scales", fmt::format("[{}]", fmt::join(scales, ", ")));
  }

  void write_size() {
    const DriveType type = drive_.type;
    const bool by_track = drive_.track_m > 0 && (type == DriveType::differential || type == DriveType::skid ||
                                                 type == DriveType::tracked);
    const LearntValue track_m = size([&] { return drive_.track_m * knob(kSize); });
    if (type == DriveType::omni || (!owns_drive() && !by_track)) return put_turn_scale();
    if (!owns_drive())
      return results_.put_learnt(stem_ + "learnt.track_m", drive_.track_m, track_m, outcome({kSize}));
    const bool is_steered = account_.has_steering && drive_.wheelbase_m > 0;
    if (!is_steered) results_.put("drive.track_m", drive_.track_m, track_m, outcome({kSize}));
    if (is_steered || type == DriveType::mecanum) {
      results_.put("drive.wheelbase_m", drive_.wheelbase_m,
                   size([&] { return drive_.wheelbase_m * knob(kSize); }), outcome({kSize}));
    }
    if (outcome({kSize}) != Outcome::fitted) return;
    put_sigma(by_track ? "track_m" : "turn_scale",
              by_track ? track_m.sigma : size([&] { return knob(kSize); }).sigma / knob(kSize));
  }

  void write_wheels() {
    write_radii();
    write_size();
    const double offset_deg = account_.sensor->wheels.steering_offset_deg;
    results_.put(stem_ + "steering_offset_deg", offset_deg,
                 fit_.derive([&] { return offset_deg + knob(kVeer) * kDegPerRad; }), outcome({kVeer}));
    results_.put_learnt("drive.learnt.slide_m_rad", start_.knobs[kSlide],
                        fit_.derive([&] { return knob(kSlide); }), outcome({kSlide}));
    if (drive_.type != DriveType::mecanum) return put_knob("side_scale", kSideGain);
    results_.put_learnt(stem_ + "learnt.straying_angle_deg", std::atan(start_.knobs[kSideGain]) * kDegPerRad,
                        fit_.derive([&] { return std::atan(knob(kSideGain)) * kDegPerRad; }),
                        outcome({kSideGain}));
  }

  void write_odometry() {
    results_.put_learnt(stem_ + "learnt.scale", start_.knobs[kScale], length([&] { return knob(kScale); }),
                        outcome({kScale}));
    put_turn_scale();
    put_knob("veer_rad_m", kVeer);
    put_knob("side_scale", kSideGain);
  }

  void write_flow() {
    const FlowSettings& flow = account_.sensor->flow;
    const bool has_lens = flow.counts_per_rad > 0;
    const double counts = has_lens ? flow.counts_per_rad : flow.counts_per_m;
    // The chips of a unit each have their own counts, and one fit over height between them.
    const bool is_unit = !flow.group.empty();
    if (!is_unit) {
      results_.put(stem_ + (has_lens ? "counts_per_rad" : "counts_per_m"), counts,
                   length([&] { return counts / knob(kScale); }), outcome({kScale}));
    }
    if (!has_lens || outcome({kScale}).value_or(Outcome::unseen) == Outcome::unseen) return;
    const std::optional<HeightFit> curve = fit_over_height(hearing_, account_, fit_.cells_used(account_));
    if (!curve || !(curve->varies || is_unit)) return;
    const std::string lighting = lighting_in_use(flow).empty() ? "day" : lighting_in_use(flow);
    const double factor = is_unit ? 1 / knob(kScale) : 1;
    for (const double height_m : curve->ends_m) {
      results_.list(fmt::format("{}height_scale at {:.3f} m", stem_, height_m),
                    read_over_true(flow, height_m),
                    {factor * quadratic(curve->terms, height_m), curve->sigma}, Outcome::fitted);
    }
    KeyPath path = path_of(stem_ + "height_scale");
    path.push_back(lighting);
    const auto [c0, c1, c2] = curve->terms;
    results_.edits.push_back(
        {path, fmt::format("[{:.7g}, {:.7g}, {:.7g}]", factor * c0, factor * c1, factor * c2)});
  }

  void write_mount() {
    const Mount& mount = account_.is_truth() ? hearing_.rig.truth_mount : account_.sensor->mount;
    // The truth's poses have had the rig's mount taken out, so its knobs come on top of that.
    const auto place_m = [&](std::size_t axis) {
      const double along = std::cos(knob(kYaw));
      const double across = std::sin(knob(kYaw));
      const Vector3 turned{along * mount.xyz_m[0] - across * mount.xyz_m[1],
                           across * mount.xyz_m[0] + along * mount.xyz_m[1], 0};
      return knob(kPlaceX + axis) + (account_.is_truth() ? turned[axis] : 0);
    };
    std::array<std::optional<LearntValue>, 3> xyz_m;
    std::array<std::optional<LearntValue>, 3> rpy_deg;
    const auto add = [&](auto& items, std::size_t axis, const char* name, double before, LearntValue after,
                         std::optional<Outcome> found) {
      if (results_.list(stem_ + "mount." + name, before, after, found)) items[axis] = after;
    };
    add(xyz_m, 0, "xyz_m: x", mount.xyz_m[0], fit_.derive([&] { return place_m(0); }), outcome({kPlaceX}));
    add(xyz_m, 1, "xyz_m: y", mount.xyz_m[1], fit_.derive([&] { return place_m(1); }), outcome({kPlaceY}));
    if (account_.is(SensorType::camera) && account_.sensor->camera.height_from.empty() && outcome({kScale}))
      add(xyz_m, 2, "xyz_m: z", mount.xyz_m[2], length([&] { return mount.xyz_m[2] * knob(kScale); }),
          outcome({kScale}));
    add(rpy_deg, 2, "rpy_deg: yaw", mount.rpy_deg[2],
        fit_.derive([&] { return mount.rpy_deg[2] + knob(kYaw) * kDegPerRad; }), outcome({kYaw}));
    if (xyz_m[0] || xyz_m[1] || xyz_m[2])
      results_.set(stem_ + "mount.xyz_m", yaml_vector(mount.xyz_m, xyz_m));
    if (rpy_deg[2]) results_.set(stem_ + "mount.rpy_deg", yaml_vector(mount.rpy_deg, rpy_deg));
    if (account_.is(SensorType::imu) && drive_.type != DriveType::free)
      add_tilt(*account_.sensor, gyro_tilt_deg(hearing_, account_), results_);
  }

  Hearing& hearing_;
  const Drive& drive_;
  const MotionFit& fit_;
  Account& account_;
  Account start_;
  std::string stem_;
  Results& results_;
};

}  // namespace

void add_motion_results(Hearing& hearing, const MotionFit& fit, Results& results) {
  if (hearing.cells.empty()) return;
  for (Account& account : hearing.accounts) {
    Clerk(hearing, fit, account, results).write();
    if (const double cut_s = fit.cut_s(account); cut_s >= 1)
      results.notes.push_back(fmt::format("Left out {:.0f} s in which {} clearly disagreed, as in a slip.",
                                          cut_s, account.key()));
  }
}

}  // namespace treadlight::calibrate
