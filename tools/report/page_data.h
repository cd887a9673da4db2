#pragma once

#include <string>

#include "tools/report/report.h"

namespace treadlight {

/// What page/figures.js draws, as JSON that is safe inside a script element.
std::string page_data_json(const Report& report);

}  // namespace treadlight
