#pragma once

#include <string>
#include <vector>

#include "treadlight/rig.h"

namespace treadlight {

using ColumnNames = std::vector<std::string>;

/// In place of a header, it says that a column is not to be read.
constexpr const char* kNoColumn = "none";

/// The sets of wheels that a table may hold for this drive, the fullest first, each in WheelReading's order.
std::vector<ColumnNames> wheel_layouts(const Drive& drive);

/// The keys that `columns` may have for a sensor of this type.
ColumnNames column_names(SensorType type, const Drive& drive);

/// The keys that `columns` may have for the truth.
ColumnNames truth_column_names();

}  // namespace treadlight
