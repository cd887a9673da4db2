#pragma once

#include <memory>
#include <string>

#include "host/kernels/backend.h"
#include "treadlight/odometer.h"

namespace treadlight {

struct OpenedBackend {
  std::unique_ptr<Backend> backend;
  std::string note;  ///< why `automatic` or `opencv` did not take a GPU, or empty
};

/// Throws Error if a back end that was asked for by name cannot be had.
OpenedBackend open_backend(BackendChoice choice);

}  // namespace treadlight
