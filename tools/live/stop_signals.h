#pragma once

#include <array>
#include <csignal>

namespace treadlight {

/// While one exists, Ctrl-C, SIGTERM and SIGHUP only ask the run to stop. One that follows more than a second
/// later ends the program at once; sooner, it is taken for the same, since `timeout` and shells send two.
///
/// From the first one on, a closed pipe and a file size limit are failed writes, and no longer signals.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  bool raised() const;

 private:
  std::array<struct sigaction, 3> previous_{};
};

}  // namespace treadlight
