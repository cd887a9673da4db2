#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "capture/logs/exported_table.h"
#include "capture/logs/records.h"
#include "capture/logs/table.h"

namespace treadlight {

/// The rows of a table. A column is named by its header, by its number from 1, or as the field of a message.
class TableRecords : public Records {
 public:
  /// Throws Error.
  TableRecords(const std::string& path, ColumnRequest columns);

  void select_time() override;
  void select(const ColumnNames& names) override;
  bool next(Record& record) override;
  std::string source_name() const override { return table_.path(); }
  std::string place() const override { return table_.place(); }
  double fraction_read() const override { return table_.fraction_read(); }

  const Table& table() const { return table_; }
  const ExportedTable& exported() const { return exported_; }

 private:
  struct Column {
    std::string name;
    std::size_t index = 0;
    double sign = 1;
  };

  std::vector<std::string> their_names() const;
  void assume_usual_columns();
  bool has_column(const std::string& theirs) const override;
  std::optional<std::size_t> find_header(const std::string& name) const;
  Column locate(const std::string& name) const;
  std::string_view cell(const Column& column) const;
  std::string shape_fault() const;
  std::string mark_fault(const Column& column) const;
  std::string read_time(std::int64_t& time_ns) const;
  std::string read_row(Record& record) const;

  Table table_;
  ExportedTable exported_;
  int unit_exponent_;
  std::optional<Column> time_;
  std::optional<Column> nanoseconds_;
  std::vector<Column> columns_;
  std::size_t last_index_ = 0;
};

}  // namespace treadlight
