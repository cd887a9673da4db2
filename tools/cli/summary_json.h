#pragma once

#include <string>

#include "tools/cli/run_summary.h"

namespace treadlight {

/// The text of summary.json.
std::string summary_json(const RunSummary& summary);

/// The learnt values in an earlier summary.json. Throws Error.
Learnt read_learnt(const std::string& path);

}  // namespace treadlight
