#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace treadlight {

/// A write, or else a pause.
struct RegisterStep {
  std::optional<std::uint8_t> address;
  std::uint8_t value = 0;
  int wait_ms = 0;
};

/// Reads lines of "ADDRESS VALUE" in hexadecimal and of "wait MILLISECONDS". Throws Error.
std::vector<RegisterStep> read_register_list(const std::string& path);

}  // namespace treadlight
