#pragma once

#include <chrono>
#include <string>

namespace treadlight {

/// One line on standard error, if that is a terminal. Destruction wipes it.
class ProgressBar {
 public:
  explicit ProgressBar(std::string label);
  ~ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// Cheap enough to call for every sample.
  void show(double fraction);

 private:
  std::string label_;
  bool on_terminal_;
  int shown_percent_ = -1;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace treadlight
