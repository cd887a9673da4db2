#pragma once

#include <array>
#include <csignal>

namespace treadlight {

/// While one exists, Ctrl-C and SIGTERM only raise a flag, so that the run can unwind and remove its
/// temporary files. A second signal ends the program at once.
class InterruptionGuard {
 public:
  InterruptionGuard();
  ~InterruptionGuard();
  InterruptionGuard(const InterruptionGuard&) = delete;
  InterruptionGuard& operator=(const InterruptionGuard&) = delete;

  /// Throws std::runtime_error if a signal has come.
  void check() const;

 private:
  std::array<struct sigaction, 3> previous_{};
};

}  // namespace treadlight
