#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <thread>

namespace treadlight {

/// Writes to standard output or error from a thread of its own, since their reader may stop for good. The
/// descriptor's mode is shared with other programs, so it cannot just be made non-blocking.
class Outlet {
 public:
  explicit Outlet(int descriptor);
  Outlet(const Outlet&) = delete;
  Outlet& operator=(const Outlet&) = delete;
  /// Gives the reader a second to take the rest.
  ~Outlet();

  /// Never waits. If too many texts are unread, the oldest is lost, whole.
  void write(std::string text);
  std::int64_t lost() const;

 private:
  struct Shared;

  std::shared_ptr<Shared> shared_;
  std::thread thread_;
};

}  // namespace treadlight
