#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace treadlight {

/// Samples that a reader could not make out, for one reason.
struct Skipped {
  std::int64_t count = 0;
  std::string first;  ///< "place: fault"
};

using SkippedByReason = std::map<std::string, Skipped>;

constexpr const char* kDamagedRow = "damaged row";
constexpr const char* kDamagedFrame = "damaged frame";
constexpr const char* kMissingFrame = "missing frame";
constexpr const char* kNoTime = "no time";

}  // namespace treadlight
