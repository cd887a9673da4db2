#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "tools/cli/command.h"

namespace treadlight {

Command sim_command();

/// What `sim` and `demo` have in common.
struct SimRequest {
  std::string scenario;
  std::string out;
  std::uint64_t seed = 1;
};

Argument scenario_argument(SimRequest& request, Need need);
Argument seed_argument(SimRequest& request);

/// Simulates into `log`, with a progress bar. Throws Error.
void simulate_log(const SimRequest& request, const std::string& log);

}  // namespace treadlight
