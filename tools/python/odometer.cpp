#include <nanobind/stl/array.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "capture/logs/topic_feed.h"
#include "tools/python/arrays.h"

namespace treadlight::python {
namespace {

using Pushed = std::optional<State>;

/// An Odometer with its rig. It works without the GIL, so a lock keeps Python's threads apart.
class NamedOdometer {
 public:
  NamedOdometer(const std::string& rig, const std::vector<std::string>& overrides, const std::string& backend,
                const std::string& learnt)
      : rig_(load_rig(rig, overrides)),
        options_(odometer_options(backend, learnt)),
        odometer_(rig_, options_) {}

  template <class Reading>
  Pushed push(const std::string& sensor, std::int64_t time_ns, const Reading& reading) {
    return alone([&] { return odometer_.push({sensor_index(rig_, sensor), time_ns, reading}); });
  }

  void open_topic(const std::string& sensor, const std::string& name, const std::string& type,
                  const std::string& definition) {
    alone([&] {
      const std::size_t index = sensor_index(rig_, sensor);
      feeds_.try_emplace(index, rig_, index, Topic{name, type, "cdr", definition, {}});
    });
  }

  Pushed push_message(const std::string& sensor, std::int64_t arrival_ns, const nb::bytes& bytes) {
    HeldMessage message{arrival_ns, std::string(bytes.c_str(), bytes.size())};
    return alone([&] {
      const Sample* sample = feeds_.at(sensor_index(rig_, sensor)).read(std::move(message));
      return sample != nullptr ? odometer_.push(*sample) : std::nullopt;
    });
  }

  void reset() {
    alone([&] {
      options_.learnt = odometer_.summary().learnt;
      odometer_ = Odometer(rig_, options_);
    });
  }

  nb::dict summary() {
    const Summary summary = alone([&] {
      Summary counted = odometer_.summary();
      for (const auto& [sensor, feed] : feeds_) {
        for (const auto& [reason, skipped] : feed.skipped())
          counted.sensors[sensor].dropped[reason] += skipped.count;
      }
      return counted;
    });
    nb::dict sensors;
    for (std::size_t i = 0; i < summary.sensors.size(); ++i) {
      const nb::dict sensor;
      sensor["used"] = summary.sensors[i].used;
      sensor["dropped"] = summary.sensors[i].dropped;
      sensor["noticed"] = summary.sensors[i].noticed;
      sensors[rig_.sensors[i].name.c_str()] = sensor;
    }
    nb::dict learnt;
    for (const auto& [name, value] : summary.learnt)
      learnt[name.c_str()] = std::map<std::string, double>{{"value", value.value}, {"sigma", value.sigma}};
    nb::dict whole;
    whole["backend"] = summary.backend;
    whole["backend_note"] = summary.backend_note;
    whole["sensors"] = sensors;
    whole["learnt"] = learnt;
    return whole;
  }

  nb::list sources() const {
    nb::list sources;
    for (const Sensor& sensor : rig_.sensors)
      sources.append(nb::make_tuple(sensor.name, sensor.source.path, sensor.type == SensorType::camera));
    return sources;
  }

 private:
  template <class Work>
  auto alone(const Work& work) -> decltype(work()) {
    const nb::gil_scoped_release released;
    const std::lock_guard lock(mutex_);
    return work();
  }

  Rig rig_;
  OdometerOptions options_;
  Odometer odometer_;
  std::map<std::size_t, TopicFeed> feeds_;
  std::mutex mutex_;
};

WheelReading wheel_reading(const std::vector<double>& values, std::optional<double> steering_rad) {
  if (values.size() > WheelReading::kMaxWheels)
    throw Error("a reading cannot have " + std::to_string(values.size()) +
                " wheels; give one value for each wheel of the drive");
  WheelReading reading{{}, values.size(), steering_rad};
  std::copy(values.begin(), values.end(), reading.values.begin());
  return reading;
}

}  // namespace

void bind_odometer(nb::module_& module) {
  using namespace nb::literals;
  using Self = NamedOdometer;
  using Name = const std::string&;
  using Maybe = std::optional<double>;
  using MaybeVector = const std::optional<Vector3>&;
  nb::class_<Self>(module, "Odometer")
      .def(nb::init<Name, const std::vector<std::string>&, Name, Name>(),
           nb::call_guard<nb::gil_scoped_release>())
      .def(
          "push_frame",
          [](Self& self, Name sensor, std::int64_t time_ns, const Array& frame,
             const std::optional<std::string>& format,
             int shift_bits) { return self.push(sensor, time_ns, view_of(frame, format, shift_bits)); },
          "sensor"_a, "time_ns"_a, "frame"_a.noconvert(), "format"_a.none(), "shift_bits"_a)
      .def(
          "push_imu",
          [](Self& self, Name sensor, std::int64_t time_ns, MaybeVector gyro, MaybeVector accel) {
            return self.push(sensor, time_ns, ImuReading{gyro, accel});
          },
          "sensor"_a, "time_ns"_a, "gyro"_a.none(), "accel"_a.none())
      .def(
          "push_wheels",
          [](Self& self, Name sensor, std::int64_t time_ns, const std::vector<double>& values,
             Maybe steering_rad) { return self.push(sensor, time_ns, wheel_reading(values, steering_rad)); },
          "sensor"_a, "time_ns"_a, "values"_a, "steering_rad"_a.none())
      .def(
          "push_odometry",
          [](Self& self, Name sensor, std::int64_t time_ns, Maybe vx_m_s, Maybe vy_m_s, Maybe wz_rad_s) {
            return self.push(sensor, time_ns, OdometryReading{vx_m_s, vy_m_s, wz_rad_s});
          },
          "sensor"_a, "time_ns"_a, "vx_m_s"_a.none(), "vy_m_s"_a.none(), "wz_rad_s"_a.none())
      .def(
          "push_flow",
          [](Self& self, Name sensor, std::int64_t time_ns, double x_counts, double y_counts, Maybe quality) {
            return self.push(sensor, time_ns, FlowReading{x_counts, y_counts, quality});
          },
          "sensor"_a, "time_ns"_a, "x_counts"_a, "y_counts"_a, "quality"_a.none())
      .def("push_range", [](Self& self, Name sensor, std::int64_t time_ns,
                            double range_m) { return self.push(sensor, time_ns, RangeReading{range_m}); })
      .def("push_attitude",
           [](Self& self, Name sensor, std::int64_t time_ns, const std::array<double, 4>& q) {
             return self.push(sensor, time_ns, AttitudeReading{{q[0], q[1], q[2], q[3]}});
           })
      .def("push_command",
           [](Self& self, Name sensor, std::int64_t time_ns, double speed_m_s) {
             return self.push(sensor, time_ns, CommandReading{speed_m_s});
           })
      .def("open_topic", &Self::open_topic)
      .def("push_message", &Self::push_message)
      .def("reset", &Self::reset)
      .def("summary", &Self::summary)
      .def("sources", &Self::sources);
}

}  // namespace treadlight::python
