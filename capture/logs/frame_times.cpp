#include "capture/logs/frame_times.h"

#include <fmt/format.h>

#include <algorithm>

#include "text/numbers.h"
#include "text/timestamps.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// Without a column named or mapped as t, the time is a row's only number.
void open_times(std::optional<TableRecords>& records, const std::string& path, const LogSource& source,
                const std::string& owner) {
  records.emplace(path, ColumnRequest{source, owner, {"t", "nsec"}, SensorType::camera});
  if (!records->has("t")) {
    Table table(path, {});
    std::vector<std::size_t> numbers;
    while (table.next_row() && table.cells().size() != table.layout().width) {
    }
    for (std::size_t i = 0; i < table.cells().size(); ++i) {
      if (parse_time_ns(table.cells()[i], 0)) numbers.push_back(i + 1);
    }
    if (numbers.size() > 1) {
      throw Error(
          fmt::format("{}: has {} numbers in a row; set {}.columns.t to the time's column, or write decimal "
                      "points for commas",
                      table.place(), numbers.size(), owner));
    }
    records->assume("t", std::to_string(numbers.empty() ? 1 : numbers[0]));
  }
  records->select_time();
}

// The last run of digits before the extension.
std::optional<std::int64_t> frame_number(std::string_view name) {
  name = name.substr(0, name.rfind('.'));
  const auto end = std::find_if(name.rbegin(), name.rend(), is_digit);
  const auto begin = std::find_if_not(end, name.rend(), is_digit);
  return parse_count(name.substr(name.rend() - begin, begin - end));
}

}  // namespace

FrameTimes::FrameTimes(const std::string& path, const LogSource& source, const std::string& owner)
    : path_(path) {
  open_times(records_, path, source, owner);
  std::int64_t count = 0;
  while (records_ && records_->next(record_)) ++count;
  row_count_ = count;
  open_times(records_, path, source, owner);
}

FrameTime FrameTimes::at(std::int64_t index) {
  if (!records_) return {add_seconds(0, static_cast<double>(index) / fps_), {}, {}};
  for (; rows_read_ <= index; ++rows_read_) {
    if (!records_->next(record_))
      return {std::nullopt, path_, fmt::format("has times for only {} frames", rows_read_)};
  }
  if (!record_.fault.empty()) return {std::nullopt, records_->table().place(), record_.fault};
  return {record_.time_ns, {}, {}};
}

FrameNumbering::FrameNumbering(const SortedFolder& files, const FrameTimes& times) {
  const auto rows = times.row_count();
  if (rows == files.count()) return;
  const auto first = frame_number(files.first());
  const auto last = frame_number(files.last());
  // Sparser numbers are clock readings, or a selection such as every second frame.
  if (first && last && *last - *first >= files.count() - 1 && *last - *first < files.count() * 3 / 2) {
    const bool counts_from_zero = rows && (*rows - 1 == *last || (*first > 1 && *rows > *last));
    number_of_row_zero_ = counts_from_zero ? 0 : *first;
  } else if (rows) {
    throw Error(fmt::format("{}: has {} times for the {} files in {}; give one row for each file",
                            times.path(), *rows, files.count(), files.path()));
  }
}

FrameNumbering::Step FrameNumbering::next(const std::string& name) {
  const auto number = frame_number(name);
  const std::int64_t previous = index_;
  index_ = number && number_of_row_zero_
               ? std::max(*number - *number_of_row_zero_, std::max<std::int64_t>(previous, 0))
               : previous + 1;
  // An excerpt lacks its first frames on purpose. If it lacks just one, that is worth a warning.
  const bool starts_an_excerpt = previous < 0 && index_ > 1;
  return {index_, starts_an_excerpt ? 0 : std::max<std::int64_t>(index_ - previous - 1, 0)};
}

}  // namespace treadlight
