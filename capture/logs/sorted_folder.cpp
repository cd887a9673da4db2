#include "capture/logs/sorted_folder.h"

#include <dirent.h>

#include <algorithm>
#include <cerrno>
#include <memory>
#include <system_error>
#include <utility>

#include "text/words.h"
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

SortedFolder::SortedFolder(std::string path, Filter wanted, std::size_t window)
    : path_(std::move(path)), wanted_(wanted), window_(window) {
  for_each_name([&](const std::string& name) {
    if (count_ == 0 || natural_less(name, first_)) first_ = name;
    if (count_ == 0 || natural_less(last_, name)) last_ = name;
    ++count_;
  });
}

// A heap keeps the smallest names that come after the last one given.
void SortedFolder::fill_window() {
  names_.clear();
  position_ = 0;
  if (previous_ == last_) return;
  for_each_name([&](const std::string& name) {
    if (names_.size() == window_ && !natural_less(name, names_.front())) return;
    if (!natural_less(previous_, name) || natural_less(last_, name)) return;
    if (names_.size() == window_) {
      std::pop_heap(names_.begin(), names_.end(), natural_less);
      names_.pop_back();
    }
    names_.push_back(name);
    std::push_heap(names_.begin(), names_.end(), natural_less);
  });
  std::sort_heap(names_.begin(), names_.end(), natural_less);
}

std::optional<std::string> SortedFolder::next() {
  if (position_ == names_.size()) fill_window();
  if (names_.empty()) return std::nullopt;
  previous_ = names_[position_++];
  return previous_;
}

}  // namespace treadlight
