#include "capture/bags/input_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr std::uint64_t kLeastReadBytes = 1 << 14;

}  // namespace

// Without O_NONBLOCK, opening a pipe would wait for its writer.
InputFile::InputFile(const std::string& path)
    : path_(path), descriptor_(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  if (descriptor_ < 0) {
    throw Error(path + ": cannot be read (" + std::generic_category().message(errno) +
                "); check the path and its permissions");
  }
  struct stat status {};
  if (fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) size_ = status.st_size;
}

InputFile::~InputFile() { close(descriptor_); }

std::string_view InputFile::read(std::uint64_t offset, std::uint64_t count) {
  if (offset >= size_) return {};
  count = std::min(count, size_ - offset);
  if (offset < window_offset_ || offset + count > window_offset_ + window_size_) {
    const std::uint64_t wanted = std::min(std::max(count, kLeastReadBytes), size_ - offset);
    if (window_.size() < wanted) window_.resize(wanted);
    window_offset_ = offset;
    for (window_size_ = 0; window_size_ < wanted;) {
      const ssize_t got = pread(descriptor_, window_.data() + window_size_, wanted - window_size_,
                                static_cast<off_t>(offset + window_size_));
      if (got == 0) break;
      if (got < 0 && errno != EINTR) throw Error(path_ + ": reading failed part way; check the disk");
      window_size_ += std::max<ssize_t>(got, 0);
    }
  }
  return std::string_view(window_.data(), window_size_).substr(offset - window_offset_, count);
}

}  // namespace treadlight
