#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tools/live/console.h"

namespace treadlight {

/// A file of rows that has its name from the start, and always ends in a whole row. While the disk is full
/// rows are lost, and it goes on when there is room. For one thread.
class GrowingFile {
 public:
  /// Makes the folder if need be. Throws Error, also if the file is there already.
  GrowingFile(std::string path, Console& console);
  GrowingFile(const GrowingFile&) = delete;
  GrowingFile& operator=(const GrowingFile&) = delete;
  ~GrowingFile();

  void write(std::string_view rows) { unwritten_ += rows; }
  void flush();

  /// Waits for the disk. False if rows have been lost.
  bool finish();

 private:
  void complain(int error);

  std::string path_;
  Console& console_;
  int descriptor_ = -1;
  std::string unwritten_;
  std::int64_t size_ = 0;
  bool is_whole_ = true;
};

/// Renames those of these files that exist from NAME.EXT to NAME.N.EXT, with one N that none has yet, so that
/// a restart overwrites nothing. Gives N, or zero if none existed. Throws Error.
int set_aside(const std::vector<std::string>& paths);

}  // namespace treadlight
