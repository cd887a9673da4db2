#include "capture/logs/table_records.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "capture/logs/usual_fields.h"
#include "text/numbers.h"
#include "text/timestamps.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {

TableRecords::TableRecords(const std::string& path, ColumnRequest columns)
    : Records(std::move(columns)),
      table_(path, their_names()),
      exported_(table_, their_names()),
      unit_exponent_(time_unit_exponent(request().source)) {
  assume_usual_columns();
}

std::vector<std::string> TableRecords::their_names() const {
  std::vector<std::string> names = request().names;
  for (std::string& name : names) name = their_name(name);
  return names;
}

void TableRecords::assume_usual_columns() {
  if (const auto& time = exported_.time(); time && !has("t")) {
    assume("t", std::to_string(time->column + 1));
    if (unit_exponent_ == 9) unit_exponent_ = time->unit_exponent;
  }
  for (const auto& [name, joint] : match_joints(exported_.joints())) assume(name, joint);
  for (const std::string& name : request().names) {
    for (const std::string& path : usual_fields(name, request())) {
      if (has_column(path) && !has(name)) assume(name, path);
    }
  }
}

bool TableRecords::has_column(const std::string& theirs) const {
  const std::vector<std::string>& joints = exported_.joints();
  return parse_count(theirs) || !exported_.find(theirs).empty() ||
         std::find(joints.begin(), joints.end(), theirs) != joints.end() || table_.find(theirs);
}

std::optional<std::size_t> TableRecords::find_header(const std::string& name) const {
  const std::string theirs = their_name(name);
  if (const auto index = table_.find(theirs)) return index;
  std::vector<std::size_t> found = exported_.find(theirs);
  if (found.empty()) found = exported_.find(joint_field(theirs, name, request()));
  if (found.empty()) return std::nullopt;
  if (found.size() == 1) return found[0];
  const std::vector<std::string>& header = table_.layout().header;
  throw Error(fmt::format("{}: has both {} and {}; set {} to the right one", table_.path(),
                          in_quotes(header[found[0]]), in_quotes(header[found[1]]), key_of(name)));
}

TableRecords::Column TableRecords::locate(const std::string& name) const {
  require_not_left_out(name);
  const TableLayout& layout = table_.layout();
  const std::string theirs = their_name(name);
  const double sign = sign_of(name);
  const std::string key = key_of(name);
  if (const auto number = parse_count(theirs)) {
    const std::size_t width = std::max(layout.width, layout.header.size());
    if (*number < 1 || (static_cast<std::size_t>(*number) > width && !layout.ragged)) {
      throw Error(fmt::format("{}: has {} columns, but {} is {}; count them from 1", table_.path(), width,
                              key, *number));
    }
    return {name, static_cast<std::size_t>(*number - 1), sign};
  }
  if (layout.header.empty()) {
    throw Error(fmt::format("{}: has no header, so no column {}; set {} to a column number from 1",
                            table_.path(), in_quotes(theirs), key));
  }
  if (const auto index = find_header(name)) {
    if (layout.filled_width <= layout.header.size()) return {name, *index, sign};
    throw Error(
        fmt::format("{}: has {} headers over {} columns; correct the header, or use semicolons between "
                    "numbers that have decimal commas",
                    table_.path(), layout.header.size(), layout.filled_width));
  }
  throw Error(fmt::format("{}: has no column {} (the nearest is {}); set {} to one of {}", table_.path(),
                          in_quotes(theirs), in_quotes(nearest_word(theirs, layout.header)), key,
                          listed(layout.header)));
}

void TableRecords::select_time() {
  time_ = locate("t");
  last_index_ = std::max(last_index_, time_->index);
  if (!is_mapped("nsec")) return;
  nanoseconds_ = locate("nsec");
  last_index_ = std::max(last_index_, nanoseconds_->index);
}

void TableRecords::select(const ColumnNames& names) {
  for (const std::string& name : names) {
    columns_.push_back(locate(name));
    last_index_ = std::max(last_index_, columns_.back().index);
  }
}

std::string_view TableRecords::cell(const Column& column) const {
  return column.index < table_.cells().size() ? table_.cells()[column.index] : std::string_view();
}

// A row that was cut short may end within a number, and two rows that ran together have a number in common.
std::string TableRecords::shape_fault() const {
  const TableLayout& layout = table_.layout();
  const std::vector<std::string_view>& cells = table_.cells();
  const bool headed = !layout.header.empty();
  const std::size_t usual = headed ? std::min(layout.width, layout.header.size()) : layout.width;
  const bool too_short = !layout.ragged && cells.size() < usual && cells.size() <= last_index_ + 1;
  const bool too_long =
      (headed || !layout.ragged) && filled_width(cells) > std::max(layout.header.size(), layout.width);
  if (!too_short && !too_long) return {};
  return fmt::format("the row has {} cells where others have {}", cells.size(), layout.width);
}

std::string TableRecords::mark_fault(const Column& column) const {
  const char other_mark = table_.layout().decimal_mark == '.' ? ',' : '.';
  if (!may_be_thousands(cell(column), other_mark)) return {};
  return fmt::format(
      "{} is {}, where \"{}\" may be a decimal mark or group thousands; save numbers without grouping",
      column.name, in_quotes(cell(column)), other_mark);
}

std::string TableRecords::read_time(std::int64_t& time_ns) const {
  if (!time_) return {};
  const std::string_view text = cell(*time_);
  const auto time = parse_time_ns(text, unit_exponent_);
  if (!time && parse_time_ns(text, 0)) {
    return fmt::format("the time {} is too large; if it is in ms, us or ns, set {}.time_unit",
                       in_quotes(text), request().owner);
  }
  if (!time)
    return fmt::format("the time {} is neither a plain, ungrouped number nor like 2024-01-31 13:04:32.5",
                       in_quotes(text));
  time_ns = *time;
  if (nanoseconds_) {
    const auto extra_ns = parse_time_ns(cell(*nanoseconds_), 0);
    if (!extra_ns || *extra_ns < 0 || *extra_ns >= 1'000'000'000) {
      return fmt::format("nsec is {}, not a count of nanoseconds within a second",
                         in_quotes(cell(*nanoseconds_)));
    }
    time_ns += *extra_ns;
  }
  return mark_fault(*time_);
}

std::string TableRecords::read_row(Record& record) const {
  record.values.assign(columns_.size(), std::nullopt);
  if (std::string fault = shape_fault(); !fault.empty()) return fault;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const std::string_view text = cell(columns_[i]);
    if (text.empty()) continue;
    const auto value = parse_number(text);
    if (!value)
      return fmt::format("{} is {}, not a plain, ungrouped number", columns_[i].name, in_quotes(text));
    if (std::string fault = mark_fault(columns_[i]); !fault.empty()) return fault;
    record.values[i] = columns_[i].sign * *value;
  }
  return read_time(record.time_ns);
}

bool TableRecords::next(Record& record) {
  while (table_.next_row()) {
    record.fault = read_row(record);
    const auto is_empty = [&](const Column& column) { return cell(column).empty(); };
    if (columns_.empty() || !record.fault.empty() || !std::all_of(columns_.begin(), columns_.end(), is_empty))
      return true;
  }
  return false;
}

}  // namespace treadlight
