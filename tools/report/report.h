#pragma once

#include <string>
#include <vector>

#include "tools/report/trace.h"
#include "treadlight/odometer.h"

namespace treadlight {

/// One self-contained page about a run. It holds no clock time, so the same run gives the same bytes.
std::string report_html(const std::string& title, const Rig& rig, const Summary& summary, const Trace& trace,
                        const std::vector<std::string>& warnings);

}  // namespace treadlight
