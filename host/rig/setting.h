#pragma once

#include <string>
#include <vector>

namespace treadlight {

/// One value of a rig file, with all that a message about it needs.
struct Setting {
  enum class Kind { empty, text, list, map };

  Kind kind = Kind::empty;
  std::string key;    ///< within its map; an item of a list has its position, from 0
  std::string name;   ///< from the top, such as "sensors.imu.mount"
  std::string place;  ///< "rig.yaml:12", or the override that it came from
  std::string text;
  std::vector<Setting> children;

  const Setting* find(const std::string& child_key) const;

  /// The setting at "a.b.c" below this one, or the last one on the way there that exists.
  const Setting& closest(const std::string& path) const;

  /// Throws Error: the place, the name, and then `complaint`.
  [[noreturn]] void fail(const std::string& complaint) const;
};

/// Throws Error for a file that is not YAML, or that has a key twice.
Setting read_settings(const std::string& path);
/// The same for text in memory, which messages call `origin`.
Setting parse_settings(std::string text, const std::string& origin);

/// Applies "a.b.c=value", whose value is YAML. An empty value or null removes the key. Throws Error.
void override_setting(Setting& root, const std::string& assignment);

}  // namespace treadlight
