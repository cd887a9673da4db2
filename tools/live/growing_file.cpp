#include "tools/live/growing_file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <system_error>

#include "treadlight/error.h"

namespace treadlight {
namespace {

namespace fs = std::filesystem;

fs::path numbered(fs::path path, int number) {
  return path.replace_extension(fmt::format(".{}{}", number, path.extension().string()));
}

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

void require_idle_file(const std::string& path) {
  std::error_code ignored;
  if (!fs::is_regular_file(path, ignored))
    throw Error(path + ": exists and is not a plain file; choose another name");
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const bool in_use = descriptor >= 0 && flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  if (descriptor >= 0) close(descriptor);
  if (in_use)
    throw Error(path + ": is being written by another live run; stop that, or choose another --out");
}

}  // namespace

GrowingFile::GrowingFile(std::string path, Console& console) : path_(std::move(path)), console_(console) {
  std::error_code error;
  if (fs::path(path_).has_parent_path()) fs::create_directories(fs::path(path_).parent_path(), error);
  if (!error) descriptor_ = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (!error && descriptor_ < 0) error.assign(errno, std::generic_category());
  if (error)
    throw Error(fmt::format("{}: cannot be written ({}); choose another --out", path_, error.message()));
  flock(descriptor_, LOCK_EX | LOCK_NB);
}

GrowingFile::~GrowingFile() { close(descriptor_); }

void GrowingFile::complain(int error) {
  is_whole_ = false;
  console_.warn_once(
      path_,
      fmt::format("{}: writing failed ({}), so rows are lost until there is room; the estimate goes on",
                  path_, std::generic_category().message(error)));
}

void GrowingFile::flush() {
  for (std::size_t done = 0; done < unwritten_.size();) {
    const ssize_t count = pwrite(descriptor_, &unwritten_[done], unwritten_.size() - done, size_ + done);
    if (count > 0) {
      done += count;
    } else if (count == 0 || errno != EINTR) {
      complain(errno);
      unwritten_.resize(std::string_view(unwritten_).substr(0, done).rfind('\n') + 1);
      if (ftruncate(descriptor_, size_ + unwritten_.size()) != 0) complain(errno);
    }
  }
  size_ += static_cast<std::int64_t>(unwritten_.size());
  unwritten_.clear();
}

bool GrowingFile::finish() {
  flush();
  if (fsync(descriptor_) != 0 && errno != EINVAL) complain(errno);
  return is_whole_;
}

int set_aside(const std::vector<std::string>& paths) {
  if (std::none_of(paths.begin(), paths.end(), is_there)) return 0;
  for (const std::string& path : paths) {
    if (is_there(path)) require_idle_file(path);
  }
  int number = 1;
  while (std::any_of(paths.begin(), paths.end(),
                     [&](const auto& path) { return is_there(numbered(path, number)); }))
    ++number;
  for (const std::string& path : paths) {
    std::error_code error;
    if (is_there(path)) fs::rename(path, numbered(path, number), error);
    if (error)
      throw Error(fmt::format("{}: cannot be set aside ({}); choose another name", path, error.message()));
  }
  return number;
}

}  // namespace treadlight
