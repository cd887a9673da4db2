#pragma once

#include <string>

#include "tools/cli/run_summary.h"

namespace treadlight {

/// The text of summary.json.
std::string summary_json(const RunSummary& summary);

/// Puts summary.json and report.html into `folder`, both or neither.
void write_summary_and_report(const std::string& folder, const RunSummary& summary, const std::string& page);

/// The learnt values in an earlier summary.json. Throws Error.
Learnt read_learnt(const std::string& path);

}  // namespace treadlight
