#pragma once

#include <functional>
#include <string>
#include <vector>

#include "host/kernels/backend.h"
#include "tools/bench/limits.h"
#include "tools/bench/race.h"

namespace treadlight::bench {

/// A kernel's work on pictures of one size.
struct KernelJob {
  Job job;
  /// Our side of it. The back end must outlive the side.
  std::function<Side(const Job&, Backend&)> side;
  Agreement agree;  ///< empty if OpenCV has no such operation
  Effort least;
};

struct Kernel {
  const char* name;
  KernelJob (*job)(Size size);
};

std::vector<Kernel> kernels();

}  // namespace treadlight::bench
