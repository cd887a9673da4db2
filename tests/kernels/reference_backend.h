#pragma once

#include <memory>

#include "host/kernels/backend.h"

namespace treadlight {

/// The kernels as plain loops, one pixel at a time: slow, and the definition that the others must match.
std::unique_ptr<Backend> make_reference_backend();

}  // namespace treadlight
