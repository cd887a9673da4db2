#pragma once

#include <string>

namespace treadlight::bench {

struct Options {
  std::string python;  ///< an interpreter that imports another OpenCV, or empty
  std::string log;     ///< for the `run` row, or empty for a simulated one
  std::string rig;     ///< empty for rig.yaml in the log
};

/// Each kernel at each size, on each instruction set; and on a GPU.
void add_kernel_races(const Options& options);

/// A ground frame, a horizon frame, and the whole of `treadlight run`.
void add_pipeline_races(const Options& options);

}  // namespace treadlight::bench
