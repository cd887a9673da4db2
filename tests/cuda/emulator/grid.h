#pragma once

#include <functional>
#include <string>

#include "tests/cuda/emulator/device_language.h"
#include "tests/cuda/emulator/emulator.h"

namespace treadlight::emulator {

/// Runs `kernel` once for each thread of a grid. Returns what the threads did wrong, or nothing.
/// One caller at a time.
std::string run_grid(dim3 grid, dim3 block, Order order, const std::function<void()>& kernel);

}  // namespace treadlight::emulator
