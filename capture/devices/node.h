#pragma once

#include <cstddef>
#include <string>
#include <utility>

namespace treadlight {

/// An open device node or socket, which never blocks.
class Node {
 public:
  /// Throws Error, with the cure, if it is missing, busy or forbidden.
  static Node open(const std::string& path, int access);

  Node(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {}
  Node(Node&& other) noexcept;
  Node& operator=(Node&&) = delete;
  ~Node();

  int descriptor() const { return descriptor_; }
  const std::string& path() const { return path_; }
  int release() { return std::exchange(descriptor_, -1); }

  /// Keeps out other programs that ask for the same lock, for a driver that does not. Throws Error.
  void lock() const;

  /// Whether there is something to read within this time. Throws Error if the device has gone.
  bool wait(int timeout_ms) const;

  /// The number of bytes, which is zero if none are waiting. Throws Error if the device has gone.
  std::size_t read(void* bytes, std::size_t capacity) const;

  /// Throws Error for the errno of a call that tried `action`, such as "start streaming".
  [[noreturn]] void fail(const char* action) const;

 private:
  int descriptor_;
  std::string path_;
};

/// What an errno means for the device at `path`, and the cure, as in "is busy; stop ...".
std::string node_fault(const std::string& path, int error, const char* action = "open it");

/// udev's link to the same node, which outlasts a change of its number; or else `path`.
std::string lasting_path(const std::string& path);

}  // namespace treadlight
