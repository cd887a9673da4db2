#pragma once

#include <string>
#include <vector>

#include "tools/bench/race.h"

namespace treadlight::bench {

// OpenCV allocates within its calls. With these settings glibc keeps that memory, which spares it page
// faults.
constexpr int kKeptBlockBytes = 32 << 20;
constexpr int kKeptHeapBytes = 1 << 30;

/// The job on the OpenCV that is linked. `job` must outlive the side.
Side opencv_side(const Job& job);

/// The job on the OpenCV that this Python interpreter imports, in a process that lasts as long as the side.
/// Throws Error.
Side wheel_side(const Job& job, const std::string& python);

/// The linked OpenCV, and the wheel unless `python` is empty.
inline std::vector<Side> opencv_peers(const Job& job, const std::string& python) {
  std::vector<Side> peers{opencv_side(job)};
  if (!python.empty()) peers.push_back(wheel_side(job, python));
  return peers;
}

}  // namespace treadlight::bench
