#pragma once

#include <memory>

#include "host/kernels/backend.h"

namespace treadlight {

/// The kernels on the current CUDA device, on a stream of their own. A listed GPU may still be unable to run
/// this build's code, so one kernel is run first. Throws BackendFault, with the reason, if that fails.
std::unique_ptr<Backend> make_cuda_backend();

}  // namespace treadlight
