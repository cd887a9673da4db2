#include "capture/logs/folder_stream.h"

#include <algorithm>
#include <filesystem>

#include "text/timestamps.h"
#include "text/words.h"

namespace treadlight {

FolderStream::FolderStream(SortedFolder files, std::unique_ptr<FrameTimes> times, int name_exponent)
    : Stream(files.path()),
      files_(std::move(files)),
      times_(std::move(times)),
      name_exponent_(name_exponent) {
  if (times_) numbering_.emplace(files_, *times_);
}

double FolderStream::fraction_read() const {
  return static_cast<double>(files_read_) / static_cast<double>(std::max<std::int64_t>(files_.count(), 1));
}

FrameTime FolderStream::time_of(const std::string& name, const std::string& file) {
  if (!numbering_) return {time_in_name(name, name_exponent_), file, "its name is not a time"};
  const FrameNumbering::Step step = numbering_->next(name);
  if (step.missing_before > 0)
    skip(kMissingFrame, file, "the file before this one is missing", step.missing_before);
  return times_->at(step.index);
}

bool FolderStream::next_file(Entry& entry) {
  while (const auto name = files_.next()) {
    ++files_read_;
    entry.place = (std::filesystem::path(path()) / *name).string();
    const FrameTime time = time_of(*name, entry.place);
    if (time.time_ns) {
      entry.sample.time_ns = *time.time_ns;
      return true;
    }
    skip(kNoTime, time.place, time.fault);
  }
  return false;
}

std::optional<std::int64_t> time_in_name(std::string_view name, int unit_exponent) {
  std::string_view stem = name.substr(0, name.rfind('.'));
  const std::size_t before = stem.find_last_not_of("0123456789.");
  if (before != std::string_view::npos) stem.remove_prefix(before + 1);
  if (starts_with(stem, ".")) stem.remove_prefix(1);
  return parse_time_ns(stem, unit_exponent);
}

}  // namespace treadlight
