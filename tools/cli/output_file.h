#pragma once

#include <cstdio>
#include <string>
#include <string_view>
#include <vector>

namespace treadlight {

/// A file that takes its name only once it is whole. Until then an earlier file of that name stays as it is,
/// and destruction leaves no trace. A place that cannot be used throws Error; a write that fails,
/// std::runtime_error.
class OutputFile {
 public:
  /// Makes the folder if need be.
  explicit OutputFile(std::string path);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  void write(std::string_view bytes);
  /// Where all that has been written can be read before the commit.
  const std::string& staged_path();
  void commit() { commit_together({this}); }

  /// Renames none until all are on the disk, so that a full disk leaves no mix of old and new files.
  static void commit_together(const std::vector<OutputFile*>& files);

 private:
  [[noreturn]] void fail() const;

  std::string path_;
  std::string temporary_path_;
  std::FILE* file_ = nullptr;
};

}  // namespace treadlight
