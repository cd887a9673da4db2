#include "host/odometer_core.h"

#include <algorithm>
#include <string>
#include <utility>
#include <variant>

#include "geometry/camera_roles.h"
#include "host/backends.h"
#include "host/flow_input.h"
#include "host/open_estimator.h"
#include "host/rig/check_rig.h"
#include "host/sensor_inputs.h"
#include "host/side_input.h"
#include "host/stamp_screen.h"
#include "host/vision/camera_pipeline.h"

namespace treadlight {
namespace {

constexpr const char* kOutvoted = "outvoted by the other sensors";

struct CameraInput {
  std::unique_ptr<CameraPipeline> pipeline;
  std::optional<std::size_t> range;  ///< the sensor that gives its height
  int width = 0;                     ///< of the first picture
  int height = 0;
  std::optional<SideInput> side;
};

struct ChipInput {
  FlowInput flow;
  std::optional<std::size_t> range;
  std::optional<std::size_t> unit;  ///< its multi-focal unit
  double height_m = 0;              ///< the last that was known
};

/// In the order of SensorType and of Sample::reading.
using Input = std::variant<CameraInput, ImuInput, WheelInput, OdometryInput, RangeInput, ChipInput,
                           AttitudeInput, CommandInput>;

Rig checked(Rig rig) {
  check_rig(rig);
  return rig;
}

}  // namespace

class OdometerCore::Parts {
 public:
  Parts(const Rig& rig, const OdometerOptions& options, CameraTap tap, FrontEnd front_end)
      : rig_(checked(rig)),
        tap_(std::move(tap)),
        front_end_(std::move(front_end)),
        estimator_(open_estimator(rig, options.learnt)),
        stamps_(rig.sensors.size()),
        counts_(rig.sensors.size()),
        useful_ns_(rig.sensors.size(), kNeverNs) {
    for (const Sensor& sensor : rig.sensors) open_input(sensor, options.backend, inputs_.emplace_back());
    // A back end that was asked for by name must exist, even with no picture to work on.
    if (backend_.empty())
      open(options.backend == BackendChoice::automatic ? BackendChoice::cpu : options.backend);
  }

  std::optional<State> push(const Sample& sample) {
    require_fit(sample);
    SensorCounts& counts = counts_[sample.sensor];
    std::optional<std::int64_t> time_ns = stamps_.place(sample.sensor, sample.time_ns, counts);
    if (time_ns && !estimator_->reaches(*time_ns)) {
      ++counts.dropped["late"];
      time_ns.reset();
    }
    if (!time_ns) {
      if (auto* wheels = std::get_if<WheelInput>(&inputs_[sample.sensor]))
        wheels->set_aside(std::get<WheelReading>(sample.reading));
      if (auto* chip = std::get_if<ChipInput>(&inputs_[sample.sensor]))
        chip->flow.set_aside(std::get<FlowReading>(sample.reading));
      return std::nullopt;
    }

    const Outcome outcome =
        std::visit([&](const auto& reading) { return take(sample, *time_ns, reading); }, sample.reading);
    ++(outcome.fault == nullptr ? counts.used : counts.dropped[outcome.fault]);
    if (outcome.taken || useful_ns_[sample.sensor] == kNeverNs) useful_ns_[sample.sensor] = *time_ns;
    if (!outcome.taken) return std::nullopt;

    State state = estimator_->state(stamps_.newest_ns());
    state.time_ns = stamps_.reported_ns();
    for (std::size_t sensor = 0; sensor < inputs_.size(); ++sensor) {
      if (state.status == Status::ok && is_silent(sensor)) state.status = Status::degraded;
    }
    return state;
  }

  Summary summary() const {
    Summary summary{backend_, backend_note_, counts_, estimator_->learnt()};
    for (std::size_t sensor = 0; sensor < inputs_.size(); ++sensor) {
      if (is_silent(sensor)) ++summary.sensors[sensor].noticed["silent"];
      if (is_command(sensor)) summary.sensors[sensor].noticed.erase("gap");
      const auto* camera = std::get_if<CameraInput>(&inputs_[sensor]);
      if (camera == nullptr || !camera->pipeline || camera->pipeline->backend_fault().empty()) continue;
      summary.backend = camera->pipeline->backend_name();
      summary.backend_note = camera->pipeline->backend_fault();
    }
    return summary;
  }

  std::vector<FrameMatch> matches(std::size_t sensor) const {
    const auto* camera = std::get_if<CameraInput>(&inputs_.at(sensor));
    return camera != nullptr && camera->pipeline ? camera->pipeline->matches() : std::vector<FrameMatch>();
  }

 private:
  struct Outcome {
    bool taken = false;  ///< the estimator has seen some of it
    const char* fault = nullptr;
  };

  std::unique_ptr<Backend> open(BackendChoice choice) {
    OpenedBackend opened = open_backend(choice);
    backend_ = opened.backend->name();
    backend_note_ = opened.note;
    return std::move(opened.backend);
  }

  void open_input(const Sensor& sensor, BackendChoice choice, Input& input) {
    if (sensor.type == SensorType::imu) input.emplace<ImuInput>(sensor);
    if (sensor.type == SensorType::wheels) input.emplace<WheelInput>(rig_.drive, sensor);
    if (sensor.type == SensorType::odometry) input.emplace<OdometryInput>();
    if (sensor.type == SensorType::range) input.emplace<RangeInput>(sensor);
    if (sensor.type == SensorType::flow) input.emplace<ChipInput>(open_chip(sensor));
    if (sensor.type == SensorType::attitude) input.emplace<AttitudeInput>(sensor);
    if (sensor.type == SensorType::command) input.emplace<CommandInput>();
    if (sensor.type != SensorType::camera) return;
    CameraInput& camera = input.emplace<CameraInput>();
    if (has_role(sensor, CameraRole::side)) camera.side.emplace(rig_.drive);
    if (!front_end_ && !only_assists(sensor))
      camera.pipeline = std::make_unique<CameraPipeline>(sensor, open(choice));
    if (!sensor.camera.height_from.empty()) camera.range = sensor_index(rig_, sensor.camera.height_from);
  }

  ChipInput open_chip(const Sensor& sensor) {
    ChipInput chip{FlowInput(sensor), std::nullopt, std::nullopt, sensor.mount.xyz_m[2]};
    if (!sensor.flow.height_from.empty()) chip.range = sensor_index(rig_, sensor.flow.height_from);
    if (sensor.flow.group.empty()) return chip;
    const std::size_t own = sensor_index(rig_, sensor.name);
    const std::vector<std::size_t> chips = chips_of_unit(rig_, own);
    if (own == chips.front()) units_.emplace_back(rig_, chips);
    chip.unit = own == chips.front() ? units_.size() - 1 : std::get<ChipInput>(inputs_[chips.front()]).unit;
    return chip;
  }

  void require_fit(const Sample& sample) const {
    if (sample.sensor >= inputs_.size()) {
      throw Error("a sample is for sensor " + std::to_string(sample.sensor) + ", but the rig has only " +
                  std::to_string(inputs_.size()) + "; take the number from sensor_index");
    }
    if (sample.reading.index() != inputs_[sample.sensor].index()) {
      throw Error("sensors." + rig_.sensors[sample.sensor].name +
                  " got a reading of another kind; check its type");
    }
    if (const auto* wheels = std::get_if<WheelInput>(&inputs_[sample.sensor]))
      wheels->require_count(std::get<WheelReading>(sample.reading));
  }

  bool is_command(std::size_t sensor) const { return rig_.sensors[sensor].type == SensorType::command; }

  // A sensor that sends nothing but rubbish is as good as silent. A command holds until the next one.
  bool is_silent(std::size_t sensor) const {
    if (is_command(sensor)) return false;
    const std::int64_t useful_ns = useful_ns_[sensor];
    return stamps_.is_silent(sensor) ||
           (useful_ns != kNeverNs &&
            seconds_between(useful_ns, stamps_.last_ns(sensor)) > StampScreen::kLateWindowS);
  }

  template <class Value>
  Outcome add(std::size_t sensor, std::int64_t time_ns, const Screened<Value>& screened) {
    if (screened.value) estimator_->add({sensor, time_ns, *screened.value});
    return {screened.value.has_value(), screened.fault};
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const ImuReading& reading) {
    return add(sample.sensor, time_ns, std::get<ImuInput>(inputs_[sample.sensor]).read(reading));
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const WheelReading& reading) {
    return add(sample.sensor, time_ns, std::get<WheelInput>(inputs_[sample.sensor]).read(time_ns, reading));
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const OdometryReading& reading) {
    return add(sample.sensor, time_ns,
               std::get<OdometryInput>(inputs_[sample.sensor]).read(time_ns, reading));
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const RangeReading& reading) {
    const char* fault = std::get<RangeInput>(inputs_[sample.sensor]).read(time_ns, reading);
    return {fault == nullptr, fault};
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const AttitudeReading& reading) {
    const auto screened = std::get<AttitudeInput>(inputs_[sample.sensor]).read(reading);
    if (!screened.value) return {false, screened.fault};
    return {true, estimator_->add({sample.sensor, time_ns, *screened.value}) ? nullptr : kOutvoted};
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const CommandReading& reading) {
    const Screened<CommandMeasurement> screened = CommandInput::read(reading);
    for (Input& input : inputs_) {
      auto* camera = std::get_if<CameraInput>(&input);
      if (screened.value && camera != nullptr && camera->side) camera->side->command(reading.speed_m_s);
    }
    return add(sample.sensor, time_ns, screened);
  }

  /// How far a sensor is above the ground, if the range sensor can tell.
  std::optional<double> ranged_height_m(std::size_t range, const Sensor& sensor, std::int64_t time_ns) const {
    const std::optional<double> clearance_m = std::get<RangeInput>(inputs_[range]).clearance_m(time_ns);
    if (!clearance_m || sensor.mount.xyz_m[2] + *clearance_m <= 0) return std::nullopt;
    return sensor.mount.xyz_m[2] + *clearance_m;
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const FlowReading& reading) {
    const Sensor& sensor = rig_.sensors[sample.sensor];
    auto& chip = std::get<ChipInput>(inputs_[sample.sensor]);
    FocalUnit* unit = chip.unit ? &units_[*chip.unit] : nullptr;
    Screened<FlowMeasurement> screened = chip.flow.read(time_ns, reading);
    if (unit != nullptr && (screened.value || screened.fault == kPoorQuality)) {
      unit->focus(sample.sensor, time_ns, screened.value ? screened.value->quality : 0);
      // Some of a unit's chips are always out of focus.
      screened.fault = nullptr;
    }
    if (chip.range) {
      chip.height_m = ranged_height_m(*chip.range, sensor, time_ns).value_or(chip.height_m);
    } else if (unit != nullptr) {
      chip.height_m = unit->height_m();
    }
    if (screened.value && sensor.flow.counts_per_rad > 0 && chip.height_m <= 0)
      screened = {std::nullopt, "no height"};
    if (screened.value) screened.value = chip.flow.at_height(*screened.value, chip.height_m);

    std::size_t speaker = sample.sensor;
    if (unit != nullptr) {
      speaker = unit->first_chip();
      screened.value = unit->add(sample.sensor, time_ns, screened.value);
    }
    const bool believed = !screened.value || estimator_->add({speaker, time_ns, *screened.value});
    return {screened.fault == nullptr || screened.value.has_value(), believed ? screened.fault : kOutvoted};
  }

  void assist(const Sensor& helper, std::int64_t time_ns, const ImageView& picture) {
    for (Input& input : inputs_) {
      auto* camera = std::get_if<CameraInput>(&input);
      if (camera != nullptr && camera->pipeline) camera->pipeline->assist(helper, time_ns, picture);
    }
  }

  Outcome take(const Sample& sample, std::int64_t time_ns, const ImageView& picture) {
    const Sensor& sensor = rig_.sensors[sample.sensor];
    auto& camera = std::get<CameraInput>(inputs_[sample.sensor]);
    if (picture.data == nullptr || picture.width <= 0 || picture.height <= 0) return {false, "empty reading"};
    if (camera.width > 0 && (picture.width != camera.width || picture.height != camera.height)) {
      return {false, "picture size changed"};
    }
    if (only_assists(sensor)) {
      assist(sensor, time_ns, picture);
      camera.width = picture.width;
      camera.height = picture.height;
      return {true, nullptr};
    }

    CameraPrediction prediction = estimator_->predict(sample.sensor, time_ns);
    if (camera.side) prediction.set_speed_m_s = camera.side->speed_m_s();
    if (camera.range)
      prediction.height_m =
          ranged_height_m(*camera.range, sensor, estimator_->exposure_ns(sample.sensor, time_ns));
    const std::vector<Observation>& observations =
        front_end_ ? front_end_(sample.sensor, time_ns, picture, prediction)
                   : camera.pipeline->process(time_ns, picture, prediction);
    camera.width = picture.width;
    camera.height = picture.height;

    FrameMeasurement frame;
    std::optional<SideVote> vote;
    bool useful = false;
    const char* failure = nullptr;
    for (std::size_t role = 0; role < sensor.camera.roles.size(); ++role) {
      const Observation& observation = frame.roles[role] = observations.at(role);
      if (tap_) tap_(sample.sensor, sensor.camera.roles[role], sample.time_ns, observation);
      if (observation.vote) vote = observation.vote;
      const bool failed = !observation.motion && !observation.vote && *observation.failure != '\0';
      useful = useful || !failed;
      if (failed) failure = observation.failure;
    }
    const bool believed = estimator_->add({sample.sensor, time_ns, frame});
    if (camera.side) estimator_->add({sample.sensor, time_ns, camera.side->read(time_ns, vote)});
    if (useful && failure != nullptr) ++counts_[sample.sensor].noticed[failure];
    if (!useful) return {true, failure};
    return {true, believed ? nullptr : kOutvoted};
  }

  Rig rig_;
  CameraTap tap_;
  FrontEnd front_end_;
  std::unique_ptr<Estimator> estimator_;
  StampScreen stamps_;
  std::vector<Input> inputs_;
  std::vector<FocalUnit> units_;
  std::vector<SensorCounts> counts_;
  std::vector<std::int64_t> useful_ns_;  ///< each sensor's last sample that was of use
  std::string backend_;
  std::string backend_note_;
};

OdometerCore::OdometerCore(const Rig& rig, const OdometerOptions& options, CameraTap tap, FrontEnd front_end)
    : parts_(std::make_unique<Parts>(rig, options, std::move(tap), std::move(front_end))) {}

OdometerCore::~OdometerCore() = default;

std::optional<State> OdometerCore::push(const Sample& sample) { return parts_->push(sample); }

Summary OdometerCore::summary() const { return parts_->summary(); }

std::vector<FrameMatch> OdometerCore::matches(std::size_t sensor) const { return parts_->matches(sensor); }

}  // namespace treadlight
