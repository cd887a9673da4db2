#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "treadlight/rig.h"
#include "treadlight/sample.h"

namespace treadlight {

using Cells = std::vector<std::string_view>;

/// Splits at commas, semicolons or blanks. False if the line ends in a checksum, "*HH", that is wrong.
bool split_line(std::string_view line, Cells& cells);

double line_time_unit_s(const Sensor& sensor);

/// Turns the cells of one sensor's text lines into its readings.
class LineFormat {
 public:
  LineFormat(const Sensor& sensor, const Drive& drive);

  bool is_for(const Cells& cells) const { return tag_.empty() || (!cells.empty() && cells[0] == tag_); }

  /// Fills in the reading, and the device's time if lines have one. Gives the fault, or an empty text.
  std::string parse(const Cells& cells, Sample& sample, std::optional<std::int64_t>& device_ns);

 private:
  using Fields = std::vector<std::string>;

  std::optional<double> value(std::string_view name) const;
  std::optional<Vector3> vector(const char* x, const char* y, const char* z) const;
  bool make_reading(Sample& sample) const;
  bool make_wheels(Sample& sample) const;
  bool make_attitude(Sample& sample) const;

  SensorType type_;
  std::string tag_;
  int unit_exponent_;
  std::vector<Fields> wheel_layouts_;
  std::vector<Fields> choices_;  ///< each of another length
  std::size_t last_choice_ = 0;
  int agreeing_lines_ = 0;
  std::vector<std::pair<std::string_view, double>> values_;
};

}  // namespace treadlight
