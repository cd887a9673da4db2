// print_samples LOG RIG [RECORDING] prints what the readers give, a Python literal a line, and can record it.

#include <fmt/format.h>

#include <cmath>
#include <cstdio>

#include "capture/logs/log_reader.h"
#include "capture/logs/truth_reader.h"
#include "capture/recording/exact_sample.h"
#include "capture/recording/recorder.h"

namespace treadlight {
namespace {

using Numbers = std::vector<std::optional<double>>;

struct Flatten {
  // Its format, its shift, and the first bytes of its last row.
  Numbers operator()(const ImageView& frame) const {
    Numbers numbers = {frame.width, frame.height, static_cast<int>(frame.format), frame.shift_bits};
    const std::uint8_t* row = frame.data + (frame.height - 1) * frame.stride_bytes;
    numbers.insert(numbers.end(), row, row + std::min<std::int64_t>(packed_row_bytes(frame), 12));
    return numbers;
  }
  Numbers operator()(const ImuReading& imu) const {
    Numbers numbers(6);
    if (imu.gyro) std::copy(imu.gyro->begin(), imu.gyro->end(), numbers.begin());
    if (imu.accel) std::copy(imu.accel->begin(), imu.accel->end(), numbers.begin() + 3);
    return numbers;
  }
  Numbers operator()(const WheelReading& wheels) const {
    Numbers numbers(wheels.values.begin(), wheels.values.begin() + wheels.count);
    numbers.push_back(wheels.steering_rad);
    return numbers;
  }
  Numbers operator()(const OdometryReading& twist) const {
    return {twist.vx_m_s, twist.vy_m_s, twist.wz_rad_s};
  }
  Numbers operator()(const RangeReading& range) const { return {range.range_m}; }
  Numbers operator()(const FlowReading& flow) const { return {flow.x_counts, flow.y_counts, flow.quality}; }
  Numbers operator()(const AttitudeReading& attitude) const { return (*this)(attitude.world_from_sensor); }
  Numbers operator()(const CommandReading& command) const { return {command.speed_m_s}; }
  Numbers operator()(const Quaternion& q) const { return {q.x, q.y, q.z, q.w}; }
};

void print(const std::string& name, std::int64_t time_ns, const Numbers& numbers) {
  std::string line = fmt::format("['{}', {}", name, time_ns);
  for (const std::optional<double>& number : numbers)
    line +=
        !number ? ", None" : fmt::format(fmt::runtime(std::isfinite(*number) ? ", {}" : ", '{}'"), *number);
  std::puts((line + "]").c_str());
}

void print_log(const std::string& log, const Rig& rig, const char* recording) {
  LogReader reader(log, rig);
  std::optional<Recorder> recorder;
  if (recording != nullptr) recorder.emplace(recording, rig);
  while (const Sample* sample = reader.next()) {
    print(rig.sensors[sample->sensor].name, sample->time_ns, std::visit(Flatten(), sample->reading));
    if (recorder) recorder->add(*sample);
  }
  TruthReader truth(log, rig);
  while (const std::optional<TruePose> pose = truth.next()) {
    Numbers numbers = Flatten()(pose->world_from_body);
    numbers.insert(numbers.begin(), pose->position_m.begin(), pose->position_m.end());
    print("truth", pose->time_ns, numbers);
  }
  for (const std::string& warning : reader.warnings()) std::fprintf(stderr, "%s\n", warning.c_str());
  for (const SkippedByReason& sensor : reader.skipped()) {
    for (const auto& [reason, skipped] : sensor)
      fmt::print(stderr, "{} {}: {}\n", skipped.count, reason, skipped.first);
  }
}

}  // namespace
}  // namespace treadlight

int main(int argc, char** argv) {
  try {
    if (argc < 3) return 2;
    treadlight::print_log(argv[1], treadlight::load_rig(argv[2]), argv[3]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
