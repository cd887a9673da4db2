#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace treadlight {

/// The names of a folder's files in order, without the hidden ones. It holds one window of names at a
/// time and lists the folder again for the next, so that memory does not grow with the log.
class SortedFolder {
 public:
  using Filter = bool (*)(const std::string& name);

  using Order = bool (*)(std::string_view a, std::string_view b);

  /// `less` is a strict total order. Throws Error if the folder cannot be listed.
  SortedFolder(std::string path, Filter wanted, Order less, std::size_t window = 8192);

  std::optional<std::string> next();

  const std::string& path() const { return path_; }
  std::int64_t count() const { return count_; }
  const std::string& first() const { return first_; }
  const std::string& last() const { return last_; }

 private:
  template <typename Visit>
  void for_each_name(Visit visit) const;
  void fill_window();

  std::string path_;
  Filter wanted_;
  Order less_;
  std::size_t window_;
  std::int64_t count_ = 0;
  std::string first_;
  std::string last_;
  std::vector<std::string> names_;
  std::size_t position_ = 0;
  std::string previous_;
};

}  // namespace treadlight
