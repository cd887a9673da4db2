#include "capture/logs/table.h"

#include <fmt/format.h>

#include <algorithm>

#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// How much of a file decides its layout.
constexpr std::size_t kFirstLines = 100;
constexpr std::size_t kFirstBytes = std::size_t{1} << 19;
constexpr std::size_t kLeastLineBytes = 32;  // what even a bare "#" costs to keep

}  // namespace

Table::Table(const std::string& path, const std::vector<std::string>& expected_headers) : lines_(path) {
  std::size_t rows = 0;
  for (std::size_t bytes = 0; rows < kFirstLines && bytes < kFirstBytes && lines_.next(line_);) {
    if (trimmed(line_).empty()) continue;
    first_lines_.push_back(line_);
    first_line_numbers_.push_back(lines_.line_number());
    bytes += std::max(line_.size(), kLeastLineBytes);
    if (!is_comment(line_)) ++rows;
  }
  layout_ = detect_layout(first_lines_, expected_headers);
  next_first_line_ = layout_.first_row;
  if (next_first_line_ == first_lines_.size()) {
    throw Error(path + (first_lines_.empty() ? ": is empty" : ": has no rows of numbers") +
                "; give a table with one sample in each row");
  }
}

std::optional<std::size_t> Table::find(const std::string& header) const {
  for (const bool exactly : {true, false}) {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < layout_.header.size(); ++i) {
      if (exactly ? layout_.header[i] == header : header_key(layout_.header[i]) == header_key(header))
        found.push_back(i);
    }
    if (found.size() > 1) {
      throw Error(
          fmt::format("{}: columns {} and {} are both called {}; give the right one's number in columns",
                      path(), found[0] + 1, found[1] + 1, in_quotes(header)));
    }
    if (!found.empty()) return found[0];
  }
  return std::nullopt;
}

std::vector<std::string> Table::first_row() const {
  std::vector<std::string_view> cells;
  split_cells(first_lines_[layout_.first_row], layout_.separator, cells);
  return {cells.begin(), cells.end()};
}

bool Table::next_line() {
  if (next_first_line_ < first_lines_.size()) {
    line_ = first_lines_[next_first_line_];
    line_number_ = first_line_numbers_[next_first_line_++];
    return true;
  }
  if (!lines_.next(line_)) return false;
  line_number_ = lines_.line_number();
  return true;
}

bool Table::repeats_header() const {
  return std::equal(cells_.begin(), cells_.end(), layout_.header.begin(), layout_.header.end());
}

bool Table::next_row() {
  while (next_line()) {
    if (is_comment(line_)) continue;
    split_cells(line_, layout_.separator, cells_);
    const bool empty =
        std::all_of(cells_.begin(), cells_.end(), [](std::string_view cell) { return cell.empty(); });
    if (!empty && !repeats_header()) return true;
  }
  return false;
}

std::string Table::place() const { return fmt::format("{}:{}", path(), line_number_); }

}  // namespace treadlight
