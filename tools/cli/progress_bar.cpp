#include "tools/cli/progress_bar.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

namespace treadlight {
namespace {

constexpr int kBarWidth = 30;
constexpr int kLineWidth = 64;

}  // namespace

ProgressBar::ProgressBar(std::string label)
    : label_(std::move(label)), on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (shown_percent_ >= 0) std::fprintf(stderr, "\r%*s\r", kLineWidth, "");
}

void ProgressBar::show(double fraction) {
  const int percent = static_cast<int>(100 * std::clamp(fraction, 0.0, 1.0));
  if (!on_terminal_ || percent <= shown_percent_) return;
  shown_percent_ = percent;
  const double elapsed_s = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  std::string line = fmt::format("{} [{:<{}}] {:3} %", label_, std::string(percent * kBarWidth / 100, '#'),
                                 kBarWidth, percent);
  if (elapsed_s > 1 && percent > 0)
    line += fmt::format("  {:.0f} s left", elapsed_s * (1 - fraction) / fraction);
  std::fprintf(stderr, "\r%-*s", kLineWidth, line.c_str());
}

}  // namespace treadlight
