#include "tools/cli/output_file.h"

#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <filesystem>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "treadlight/error.h"

namespace treadlight {

namespace fs = std::filesystem;

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  const fs::path folder = fs::path(path_).parent_path();
  std::error_code error;
  const fs::file_status status = fs::status(path_, error);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    throw Error(path_ + ": exists and is not a plain file; move it, or choose another --out");
  }
  error.clear();
  if (!folder.empty()) fs::create_directories(folder, error);
  if (error)
    throw Error(fmt::format("{}: cannot be made a folder ({}); choose another --out", folder.string(),
                            error.message()));
  temporary_path_ =
      (folder / fmt::format(".{}.{}.part", fs::path(path_).filename().string(), getpid())).string();
  std::remove(temporary_path_.c_str());
  file_ = std::fopen(temporary_path_.c_str(), "wbx");
  if (file_ == nullptr) {
    throw Error(fmt::format("{}: cannot be written ({}); choose another --out", path_,
                            std::generic_category().message(errno)));
  }
}

OutputFile::~OutputFile() {
  if (file_ != nullptr) std::fclose(file_);
  if (!temporary_path_.empty()) std::remove(temporary_path_.c_str());
}

void OutputFile::fail() const {
  throw std::runtime_error(fmt::format("{}: writing failed ({}); make room, or choose another --out", path_,
                                       std::generic_category().message(errno)));
}

void OutputFile::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_) != bytes.size()) fail();
}

const std::string& OutputFile::staged_path() {
  if (std::fflush(file_) != 0) fail();
  return temporary_path_;
}

void OutputFile::commit_together(const std::vector<OutputFile*>& files) {
  for (OutputFile* output : files) {
    if (std::fflush(output->file_) != 0 || (fsync(fileno(output->file_)) != 0 && errno != EINVAL))
      output->fail();
    if (std::fclose(std::exchange(output->file_, nullptr)) != 0) output->fail();
  }
  for (OutputFile* output : files) {
    if (std::rename(output->temporary_path_.c_str(), output->path_.c_str()) != 0) output->fail();
    output->temporary_path_.clear();
  }
}

}  // namespace treadlight
