#pragma once

#include <stdexcept>

namespace treadlight {

/// Misuse or unreadable input. The text is one line that names the place, the cause and the cure.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace treadlight
