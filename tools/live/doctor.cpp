#include "tools/live/doctor.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <filesystem>
#include <functional>
#include <thread>

#include "capture/devices/camera_formats.h"
#include "capture/devices/iio_buffer.h"
#include "capture/devices/mouse.h"
#include "capture/devices/sources.h"
#include "capture/devices/video_node.h"
#include "host/backends.h"
#include "text/words.h"
#include "tools/cli/command.h"
#include "tools/cli/run_summary.h"
#include "tools/live/device_threads.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

using Lines = std::vector<std::string>;

constexpr std::chrono::seconds kListeningTime(2);

void print_section(const char* title, const Lines& lines) {
  fmt::print("{}\n", title);
  for (const std::string& line : lines.empty() ? Lines{"none"} : lines) fmt::print("  {}\n", printable(line));
}

Lines backends() {
  Lines lines;
  for (const char* name : {"cpu", "cuda", "opencv"}) {
    try {
      const std::string note = open_backend(backend_from_name(name)).note;
      lines.push_back(fmt::format("{}: ready{}", name, note.empty() ? "" : " (" + note + ")"));
    } catch (const Error& error) {
      lines.push_back(fmt::format("{}: {}", name, error.what()));
    }
  }
  return lines;
}

void require_access(const std::string& path, int mode) {
  if (access(path.c_str(), mode) != 0) throw Error(path + " " + node_fault(path, errno));
}

/// What `describe` says of each node in `folder` whose name starts with one of `stems`, or else its fault.
Lines nodes(const char* folder, const Lines& stems,
            const std::function<Lines(const std::string&)>& describe) {
  Lines paths;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    const auto fits = [&](const std::string& stem) {
      return starts_with(entry->path().filename().string(), stem);
    };
    if (std::any_of(stems.begin(), stems.end(), fits)) paths.push_back(entry->path().string());
  }
  std::sort(paths.begin(), paths.end(), natural_less);
  Lines lines;
  for (const std::string& path : paths) {
    try {
      const Lines about = describe(path);
      if (about.empty()) continue;
      lines.push_back(path + ": " + about[0]);
      if (const std::string lasting = lasting_path(path); lasting != path)
        lines.push_back("  also " + lasting);
      for (std::size_t i = 1; i < about.size(); ++i) lines.push_back("  " + about[i]);
    } catch (const Error& fault) {
      lines.emplace_back(fault.what());
    }
  }
  return lines;
}

Lines describe_camera(const std::string& path) {
  const VideoNode video(path);
  if (!video.streams_pictures()) return {};
  std::vector<std::pair<Lines, Lines>> names_by_sizes;
  Lines unread;
  for (const std::uint32_t code : video.formats()) {
    if (find_camera_format(code) == nullptr) {
      unread.push_back(format_name(code));
      continue;
    }
    const Lines sizes = video.sizes(code);
    if (names_by_sizes.empty() || names_by_sizes.back().second != sizes)
      names_by_sizes.emplace_back(Lines(), sizes);
    names_by_sizes.back().first.push_back(format_name(code));
  }
  Lines lines = {video.card() + (video.is_multiplanar() ? ", multi-planar" : "")};
  for (const auto& [names, sizes] : names_by_sizes)
    lines.push_back(fmt::format("{}: {}", fmt::join(names, " "), fmt::join(sizes, ", ")));
  if (!unread.empty()) lines.push_back(fmt::format("cannot be read: {}", fmt::join(unread, " ")));
  return lines;
}

Lines describe_mouse(const std::string& path) {
  const std::optional<std::string> name = mouse_name(path);
  return name ? Lines{*name} : Lines();
}

// Not opened, since that would reset an Arduino.
Lines describe_port(const std::string& path) {
  require_access(path, R_OK | W_OK);
  return {"permitted"};
}

Lines describe_imu(const std::string& path) {
  const IioFolders folders;
  for (const IioDevice& device : list_iio_devices(folders)) {
    if (device.id != fs::path(path).filename() || !(device.has_gyro || device.has_accel)) continue;
    require_access(path, R_OK);
    require_access(folders.sysfs + "/" + device.id + "/buffer/enable", W_OK);
    return {fmt::format("iio:{}{}{}", device.name, device.has_gyro ? ", gyro" : "",
                        device.has_accel ? ", accelerometer" : "")};
  }
  return {};
}

bool try_sensors(const Rig& rig, const std::vector<Source>& sources) {
  Lines lines;
  Tally tally(rig.sensors.size());
  Console console(STDERR_FILENO);
  std::vector<std::unique_ptr<DeviceThreads>> readers;
  std::vector<std::size_t> opened;
  for (const Source& source : sources) {
    try {
      readers.push_back(std::make_unique<DeviceThreads>(std::vector{source}, rig, tally, console));
      readers.back()->start([](const Sample&) {});
      opened.insert(opened.end(), source.sensors.begin(), source.sensors.end());
    } catch (const Error& fault) {
      lines.emplace_back(fault.what());
    }
  }
  bool all_work = lines.empty();
  const std::vector<SensorTally> before = tally.sensors();
  if (!readers.empty()) std::this_thread::sleep_for(kListeningTime);
  const std::vector<SensorTally> after = tally.sensors();
  readers.clear();
  for (const std::size_t index : opened) {
    const Sensor& sensor = rig.sensors[index];
    const std::int64_t count = after[index].arrived - before[index].arrived;
    const std::string dropped = counts_text(after[index].counts.dropped);
    all_work = all_work && (count > 0 || sensor.type == SensorType::command);
    lines.push_back(fmt::format(
        "{}: {} {}{}", sensor.name, sensor.device.path,
        count > 0 ? fmt::format("gives {:.1f} Hz", static_cast<double>(count) / kListeningTime.count())
                  : "is open, but gives no samples; check its sender and its wires",
        dropped.empty() ? "" : "; dropped " + dropped));
  }
  print_section("Sensors of the rig", lines);
  return all_work;
}

}  // namespace

bool examine_machine(const std::string& rig_path, const std::vector<std::string>& overrides) {
  const Rig rig = rig_path.empty() ? Rig() : load_rig(rig_path, overrides);
  const std::vector<Source> sources = sources_of(rig);
  print_section("Back ends", backends());
  print_section("Cameras", nodes("/dev", {"video"}, describe_camera));
  print_section("Mice", nodes("/dev/input", {"event"}, describe_mouse));
  print_section("SPI buses", nodes("/dev", {"spidev"}, describe_port));
  print_section("IMUs", nodes("/dev", {"iio:device"}, describe_imu));
  print_section("Serial ports", nodes("/dev", {"ttyACM", "ttyUSB", "ttyTHS", "ttyAMA"}, describe_port));
  return rig_path.empty() || try_sensors(rig, sources);
}

}  // namespace treadlight
