#pragma once

#include <string>

#include "tools/report/report.h"

namespace treadlight {

/// Appends what page/figures.js draws, as JSON that is safe inside a script element.
void append_page_data(const Report& report, std::string& html);

}  // namespace treadlight
