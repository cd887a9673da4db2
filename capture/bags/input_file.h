#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace treadlight {

/// A binary file that is read at any offset, through a window.
class InputFile {
 public:
  /// Throws Error.
  explicit InputFile(const std::string& path);
  ~InputFile();
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;

  /// Fewer bytes than `count` where the file ends. They last until the next call. Throws Error if the disk
  /// fails.
  std::string_view read(std::uint64_t offset, std::uint64_t count);

  std::uint64_t size() const { return size_; }

 private:
  std::string path_;
  int descriptor_ = -1;
  std::uint64_t size_ = 0;
  std::string window_;
  std::uint64_t window_offset_ = 0;
  std::uint64_t window_size_ = 0;
};

}  // namespace treadlight
