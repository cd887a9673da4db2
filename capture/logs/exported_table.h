#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "capture/logs/table.h"

namespace treadlight {

/// Finds the fields of messages in a table from `rostopic echo -p`, PlotJuggler or EuRoC.
class ExportedTable {
 public:
  /// PlotJuggler's tables hold many topics. Those of `chosen_headers` are the only ones that count, if there
  /// are any.
  ExportedTable(const Table& table, std::vector<std::string> chosen_headers);

  /// The columns that hold the field with this path.
  std::vector<std::size_t> find(const std::string& path) const;

  const std::vector<std::string>& joints() const { return joints_; }

  struct Time {
    std::size_t column = 0;
    int unit_exponent = 9;
  };
  /// The column whose header says that it is the time, and in which unit.
  const std::optional<Time>& time() const { return time_; }

 private:
  void add_rostopic_fields(const Table& table);
  void add_plotjuggler_fields(const std::vector<std::string>& header);
  void add_plain_fields(const std::vector<std::string>& header);

  std::multimap<std::string, std::size_t> fields_;
  std::vector<std::string> chosen_headers_;
  std::vector<std::string> joints_;
  std::optional<Time> time_;
};

}  // namespace treadlight
