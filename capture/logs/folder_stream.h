#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "capture/logs/frame_times.h"
#include "capture/logs/sorted_folder.h"
#include "capture/logs/stream.h"

namespace treadlight {

/// A stream with a file for each sample.
class FolderStream : public Stream {
 public:
  /// Without `times`, a file's name is its time, in units of 10^name_exponent ns. Throws Error.
  FolderStream(SortedFolder files, std::unique_ptr<FrameTimes> times, int name_exponent = 0);

  double fraction_read() const override;

 protected:
  /// Gives the next file that has a time, as the entry's place and time. False at the end.
  bool next_file(Entry& entry);

 private:
  FrameTime time_of(const std::string& name, const std::string& file);

  SortedFolder files_;
  std::unique_ptr<FrameTimes> times_;
  std::optional<FrameNumbering> numbering_;
  int name_exponent_;
  std::int64_t files_read_ = 0;
};

/// The time that a file's name gives, without its extension and any letters in front, as in
/// "left_1700000000.png".
std::optional<std::int64_t> time_in_name(std::string_view name, int unit_exponent);

}  // namespace treadlight
