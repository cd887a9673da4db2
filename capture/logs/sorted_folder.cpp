#include "capture/logs/sorted_folder.h"

#include <dirent.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>

#include "treadlight/error.h"

namespace treadlight {

template <typename Visit>
void SortedFolder::for_each_name(Visit visit) const {
  const auto close = [](DIR* open) { closedir(open); };
  const std::unique_ptr<DIR, decltype(close)> folder(opendir(path_.c_str()), close);
  if (!folder) {
    throw Error(path_ + ": cannot be listed (" + std::generic_category().message(errno) +
                "); check its permissions");
  }
  std::string name;
  while (const dirent* item = readdir(folder.get())) {
    name = static_cast<const char*>(item->d_name);
    if (name[0] != '.' && item->d_type != DT_DIR && wanted_(name)) visit(name);
  }
}

SortedFolder::SortedFolder(std::string path, Filter wanted, Order less, std::size_t window)
    : path_(std::move(path)), wanted_(wanted), less_(less), window_(window) {
  for_each_name([&](const std::string& name) {
    if (count_ == 0 || less_(name, first_)) first_ = name;
    if (count_ == 0 || less_(last_, name)) last_ = name;
    ++count_;
  });
}

// A heap keeps the smallest names that come after the last one given.
void SortedFolder::fill_window() {
  names_.clear();
  position_ = 0;
  if (previous_ == last_) return;
  for_each_name([&](const std::string& name) {
    if (names_.size() == window_ && !less_(name, names_.front())) return;
    if ((!previous_.empty() && !less_(previous_, name)) || less_(last_, name)) return;
    if (names_.size() == window_) {
      std::pop_heap(names_.begin(), names_.end(), less_);
      names_.pop_back();
    }
    names_.push_back(name);
    std::push_heap(names_.begin(), names_.end(), less_);
  });
  std::sort_heap(names_.begin(), names_.end(), less_);
}

std::optional<std::string> SortedFolder::next() {
  if (position_ == names_.size()) fill_window();
  if (names_.empty()) return std::nullopt;
  previous_ = names_[position_++];
  return previous_;
}

}  // namespace treadlight
