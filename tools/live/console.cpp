#include "tools/live/console.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include "text/words.h"

namespace treadlight {
namespace {

constexpr const char* kClearLine = "\r\x1b[K";

}  // namespace

Console::Console(int descriptor)
    : descriptor_(descriptor), is_terminal_(isatty(descriptor) != 0), outlet_(descriptor) {}

void Console::say(const std::string& message) {
  outlet_.write((is_terminal_ ? kClearLine : "") + printable(message) + "\n");
}

bool Console::keep(const std::string& topic, const std::string& message) {
  const std::lock_guard lock(mutex_);
  return first_by_topic_.try_emplace(topic, message).second;
}

void Console::warn(const std::string& topic, const std::string& message) {
  keep(topic, message);
  say("warning: " + message);
}

void Console::warn_once(const std::string& topic, const std::string& message) {
  if (keep(topic, message)) say("warning: " + message);
}

std::vector<std::string> Console::warnings() const {
  const std::lock_guard lock(mutex_);
  std::vector<std::string> warnings;
  warnings.reserve(first_by_topic_.size());
  for (const auto& entry : first_by_topic_) warnings.push_back(entry.second);
  return warnings;
}

void Console::show_status(const std::string& line) {
  if (!is_terminal_) return;
  // A line that wrapped could not be drawn over.
  winsize window{};
  const int columns = ioctl(descriptor_, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 ? window.ws_col : 80;
  outlet_.write(kClearLine + printable(line).substr(0, columns - 1));
}

}  // namespace treadlight
