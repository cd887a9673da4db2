#pragma once

#include <string>

#include "tools/inspect/survey.h"

namespace treadlight {

/// A table with a row for each stream: its count, rate and gaps.
std::string info_text(const Survey& survey);

/// The same as JSON. docs/init.md lists the keys.
std::string info_json(const Survey& survey);

}  // namespace treadlight
