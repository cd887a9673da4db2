#include "host/rig/rig_paths.h"

#include <algorithm>
#include <filesystem>
#include <vector>

namespace treadlight {

std::optional<std::string> find_named_file(const std::string& name, const std::string& log,
                                           const std::string& rig_path) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  std::vector<fs::path> folders;
  if (!log.empty())
    folders.push_back(fs::is_directory(log, ignored) ? fs::path(log) : fs::path(log).parent_path());
  folders.push_back(fs::path(rig_path).parent_path());
  std::string with_slashes = name;  // for a rig written on Windows
  std::replace(with_slashes.begin(), with_slashes.end(), '\\', '/');
  for (const fs::path& folder : folders) {
    for (const std::string& spelling : {name, with_slashes}) {
      const fs::path path = spelling == "." && !folder.empty() ? folder : folder / spelling;
      if (fs::exists(path, ignored)) return path.string();
    }
  }
  return std::nullopt;
}

bool reads_file(const std::string& log, const Rig& rig, const std::string& path) {
  const auto is_the_file = [&](const LogSource& source) {
    const auto found = source.path.empty() ? log : find_named_file(source.path, log, rig.path);
    std::error_code ignored;
    return found && std::filesystem::equivalent(*found, path, ignored);
  };
  return (rig.truth && is_the_file(*rig.truth)) ||
         std::any_of(rig.sensors.begin(), rig.sensors.end(),
                     [&](const Sensor& sensor) { return is_the_file(sensor.source); });
}

}  // namespace treadlight
