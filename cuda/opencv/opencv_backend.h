#pragma once

#include <memory>
#include <string>

#include "host/kernels/backend.h"

namespace treadlight {

/// A peer to compare with: sparse and dense flow from OpenCV, and all else from the CPU back end.
/// `why_not_gpu` is left empty if cudaoptflow is in use. Throws Error if the module does not load.
std::unique_ptr<Backend> make_opencv_backend(std::string& why_not_gpu);

}  // namespace treadlight
