#include "tools/sim/write_log.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "geometry/rotation.h"
#include "pictures/write_picture.h"
#include "text/timestamps.h"
#include "tools/sim/rig_text.h"
#include "tools/sim/simulation.h"
#include "treadlight/error.h"

namespace treadlight::sim {
namespace {

namespace fs = std::filesystem;

constexpr const char* kMarkerName = "simulation.json";

void write_text(const fs::path& path, const std::string& text) {
  std::ofstream file(path, std::ios::binary);
  file << text;
  file.close();
  if (!file) {
    throw Error(
        fmt::format("{}: cannot write ({}); choose another --out", path.string(), std::strerror(errno)));
  }
}

/// Frames of an earlier log would be read as part of this one, so they have to go; a real log must not.
void prepare(const fs::path& folder) {
  fs::create_directories(folder);
  if (!fs::is_empty(folder) && !fs::exists(folder / kMarkerName)) {
    throw Error(fmt::format("{}: holds files that are no simulated log; choose a new or empty folder",
                            folder.string()));
  }
  // Until the new rig is written, last of all, what is there cannot be mistaken for a whole log.
  fs::remove(folder / "rig.yaml");
  fs::remove_all(folder / "frames");
}

void append_row(const Sample& sample, std::string& table) {
  std::string header = "range";
  std::string row;
  if (const auto* imu = std::get_if<ImuReading>(&sample.reading)) {
    header = "gx,gy,gz,ax,ay,az";
    row = fmt::format("{:.6f},{:.5f}", fmt::join(imu->gyro.value_or(Vector3{}), ","),
                      fmt::join(imu->accel.value_or(Vector3{}), ","));
  } else if (const auto* wheels = std::get_if<WheelReading>(&sample.reading)) {
    header = wheels->count == 2 ? "left,right" : "front_left,front_right,rear_left,rear_right";
    row = fmt::format("{:.0f}", fmt::join(wheels->values.data(), wheels->values.data() + wheels->count, ","));
  } else if (const auto* flow = std::get_if<FlowReading>(&sample.reading)) {
    header = "x,y,quality";
    row = fmt::format("{:.0f},{:.0f},{:.0f}", flow->x_counts, flow->y_counts, flow->quality.value_or(0));
  } else if (const auto* command = std::get_if<CommandReading>(&sample.reading)) {
    header = "speed";
    row = fmt::format("{}", command->speed_m_s);
  } else {
    row = fmt::format("{:.4f}", std::get<RangeReading>(sample.reading).range_m);
  }
  if (table.empty()) table = "t," + header + "\n";
  table += format_time(sample.time_ns) + "," + row + "\n";
}

void write_sensors(const Scenario& scenario, std::uint64_t seed, const fs::path& folder,
                   const std::function<void(std::int64_t)>& on_time) {
  const auto path_of = [&](std::size_t sensor) {
    return folder / scenario.sensors[sensor].described.source.path;
  };
  std::vector<std::string> tables(scenario.sensors.size());
  simulate(scenario, seed, [&](const Sample& sample) {
    on_time(sample.time_ns);
    if (const auto* picture = std::get_if<ImageView>(&sample.reading)) {
      fs::create_directories(path_of(sample.sensor));
      write_pgm(path_of(sample.sensor) / fmt::format("{}.pgm", sample.time_ns), *picture);
    } else {
      append_row(sample, tables[sample.sensor]);
    }
  });
  for (std::size_t sensor = 0; sensor < tables.size(); ++sensor) {
    if (!tables[sensor].empty()) write_text(path_of(sensor), tables[sensor]);
  }
}

void write_truth(const Motion& motion, const fs::path& folder) {
  const std::int64_t period_ns = 10 * std::llround(motion.step_s() * 1e9);
  std::string poses;
  std::string slips = "t,slip_m_s\n";
  for (std::int64_t time_ns = 0; time_ns <= std::llround(motion.duration_s() * 1e9); time_ns += period_ns) {
    const BodyPose pose = motion.pose_at(time_ns * 1e-9);
    const Eigen::Quaterniond turn(rotation_from_rpy(to_eigen(pose.rpy_rad)));
    poses += fmt::format("{} {:.6f} {:.8f} {:.8f} {:.8f} {:.8f}\n", format_time(kStartNs + time_ns),
                         fmt::join(pose.position_m, " "), turn.x(), turn.y(), turn.z(), turn.w());
    slips += fmt::format("{},{:.4f}\n", format_time(kStartNs + time_ns), motion.slip_m_s(time_ns * 1e-9));
  }
  write_text(folder / "truth.tum", poses);
  write_text(folder / "slip.csv", slips);
}

}  // namespace

void write_log(const Scenario& scenario, std::uint64_t seed, const std::string& folder,
               const std::function<void(double)>& on_progress) {
  try {
    prepare(folder);
    write_text(fs::path(folder) / kMarkerName,
               fmt::format("{{\"format\": 1, \"scenario\": \"{}\", \"seed\": {}}}\n", scenario.name, seed));
    const Motion motion(scenario.manoeuvres, scenario.rocking_rad);
    write_sensors(scenario, seed, folder, [&](std::int64_t time_ns) {
      if (on_progress) on_progress((time_ns - kStartNs) * 1e-9 / motion.duration_s());
    });
    write_truth(motion, folder);
    write_text(fs::path(folder) / "rig.yaml", rig_text(scenario));
  } catch (const fs::filesystem_error& error) {
    throw Error(fmt::format("{}: cannot write a log there ({}); choose another --out", folder,
                            error.code().message()));
  }
}

}  // namespace treadlight::sim
