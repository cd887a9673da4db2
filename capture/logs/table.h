#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "capture/logs/table_layout.h"
#include "text/line_reader.h"

namespace treadlight {

/// The rows of a text table, however it was saved, in constant memory. Comments, empty rows and repeats of
/// the header are passed over.
class Table {
 public:
  /// `expected_headers` help to tell the header from a title. Throws Error.
  Table(const std::string& path, const std::vector<std::string>& expected_headers);
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  const std::string& path() const { return lines_.path(); }
  const TableLayout& layout() const { return layout_; }

  /// The column with this header. Throws Error if two have it.
  std::optional<std::size_t> find(const std::string& header) const;

  /// The cells of the first row, wherever reading has got to.
  std::vector<std::string> first_row() const;

  bool next_row();
  const std::vector<std::string_view>& cells() const { return cells_; }
  std::string place() const;  ///< of the row, as "file:line"
  double fraction_read() const { return lines_.fraction_read(); }

 private:
  bool next_line();
  bool repeats_header() const;

  LineReader lines_;
  std::vector<std::string> first_lines_;
  std::vector<std::int64_t> first_line_numbers_;
  std::size_t next_first_line_ = 0;
  TableLayout layout_;
  std::string line_;
  std::int64_t line_number_ = 0;
  std::vector<std::string_view> cells_;
};

}  // namespace treadlight
