#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "capture/logs/sorted_folder.h"
#include "capture/logs/table_records.h"

namespace treadlight {

/// A frame's time, or why it has none.
struct FrameTime {
  std::optional<std::int64_t> time_ns;
  std::string place;
  std::string fault;
};

/// The times of numbered frames, from a table with a row for each frame or else from a rate.
class FrameTimes {
 public:
  /// `owner` is the rig key that messages point to. Throws Error.
  FrameTimes(const std::string& path, const LogSource& source, const std::string& owner);
  explicit FrameTimes(double fps) : fps_(fps) {}

  /// `index` counts from 0, and must not decrease from call to call.
  FrameTime at(std::int64_t index);

  /// Nothing for a rate.
  std::optional<std::int64_t> row_count() const { return row_count_; }
  const std::string& path() const { return path_; }

 private:
  double fps_ = 0;
  std::string path_;
  std::optional<TableRecords> records_;
  std::optional<std::int64_t> row_count_;
  std::int64_t rows_read_ = 0;
  Record record_;
};

/// Pairs a folder's files with frame indices. A folder that is numbered in sequence goes by its numbers, so
/// that a lost file does not shift the times of all that follow. Any other goes by position.
class FrameNumbering {
 public:
  /// Throws Error if the files cannot be paired with the rows of `times`.
  FrameNumbering(const SortedFolder& files, const FrameTimes& times);

  struct Step {
    std::int64_t index = 0;
    std::int64_t missing_before = 0;
  };
  /// For each of the folder's names in turn.
  Step next(const std::string& name);

 private:
  std::optional<std::int64_t> number_of_row_zero_;
  std::int64_t index_ = -1;
};

}  // namespace treadlight
