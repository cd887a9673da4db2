#pragma once

#include <map>
#include <mutex>
#include <string>
#include <vector>

#include "tools/live/outlet.h"

namespace treadlight {

/// Standard error during a live run, for any thread: messages, and on a terminal one status line below them.
class Console {
 public:
  explicit Console(int descriptor);
  ~Console() { show_status(""); }

  void say(const std::string& message);

  /// Says it, and keeps the first warning on each topic for the summary.
  void warn(const std::string& topic, const std::string& message);
  /// Only the first on its topic is said.
  void warn_once(const std::string& topic, const std::string& message);
  std::vector<std::string> warnings() const;

  bool is_terminal() const { return is_terminal_; }
  void show_status(const std::string& line);

 private:
  bool keep(const std::string& topic, const std::string& message);

  int descriptor_;
  bool is_terminal_;
  Outlet outlet_;
  mutable std::mutex mutex_;
  std::map<std::string, std::string> first_by_topic_;
};

}  // namespace treadlight
