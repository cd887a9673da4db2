#pragma once

#include <memory>
#include <optional>
#include <string>

#include "capture/bags/bag_file.h"
#include "capture/logs/records.h"

namespace treadlight {

struct SourceLocation {
  std::string path;            ///< of a file or folder
  std::optional<Topic> topic;  ///< if that is a bag
};

/// Where a sensor's or the truth's `source` is. A bag that is given without a topic must have just one that
/// suits. Throws Error.
SourceLocation locate_source(const ColumnRequest& request, const std::string& log, const Rig& rig);

/// The table or the topic there, read by itself. Throws Error.
std::unique_ptr<Records> open_records(const SourceLocation& location, const ColumnRequest& request);

/// The path of what the rig key `key` calls `name`: in the log, or else beside the rig. No name is the log
/// itself. Throws Error.
std::string locate_in_log(const std::string& name, const std::string& key, const std::string& log,
                          const Rig& rig);

/// Whether this type of message is one that sensors of `type` publish; or for no type, that truth comes in.
bool suits(const Topic& topic, std::optional<SensorType> type);

}  // namespace treadlight
