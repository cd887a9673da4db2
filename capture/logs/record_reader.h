#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "capture/logs/table.h"
#include "treadlight/rig.h"

namespace treadlight {

/// One row of a table, in our terms.
struct Record {
  std::int64_t time_ns = 0;
  std::vector<std::optional<double>> values;  ///< in the order of selection; nothing for an empty cell
  std::string fault;                          ///< empty for a good row
};

/// Reads the columns that a rig's `columns` and `time_unit` describe.
class RecordReader {
 public:
  /// `owner` is the rig key that messages point to, and `names` are the columns that it may have.
  RecordReader(const std::string& path, LogSource source, std::string owner,
               const std::vector<std::string>& names);

  /// Whether the rig maps this name of ours, or the header has it and the rig does not leave it out.
  bool has(const std::string& name) const;
  bool is_mapped(const std::string& name) const {
    return source_.columns.count(name) != 0 && !is_left_out(name);
  }
  bool is_left_out(const std::string& name) const;

  /// Maps a name that the rig has not to a column number from 1, for a format that fixes its columns.
  void assume(const std::string& name, std::size_t column_number);

  /// Both throw Error for a column that is not there.
  void select_time();
  void select(const std::vector<std::string>& names);

  /// False at the end. Rows in which every selected value is empty belong to other sensors, and are passed
  /// over.
  bool next(Record& record);

  const Table& table() const { return table_; }

 private:
  struct Column {
    std::string name;
    std::size_t index = 0;
    double sign = 1;
  };

  Column locate(const std::string& name) const;
  std::string_view cell(const Column& column) const;
  std::string shape_fault() const;
  std::string mark_fault(const Column& column) const;
  std::string read_time(std::int64_t& time_ns) const;
  std::string read_row(Record& record) const;

  LogSource source_;
  std::string owner_;
  Table table_;
  int unit_exponent_;
  std::optional<Column> time_;
  std::optional<Column> nanoseconds_;
  std::vector<Column> columns_;
  std::size_t last_index_ = 0;
};

/// The power of ten of the source's time unit in nanoseconds.
int time_unit_exponent(const LogSource& source);

}  // namespace treadlight
