#include "tools/live/outlet.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <string_view>

namespace treadlight {
namespace {

constexpr std::size_t kMostUnread = 1024;

bool write_all(int descriptor, std::string_view text) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count > 0) {
      text.remove_prefix(count);
      continue;
    }
    if (count == 0 || (errno != EAGAIN && errno != EINTR)) return false;
    pollfd request{descriptor, POLLOUT, 0};
    poll(&request, 1, -1);
  }
  return true;
}

}  // namespace

struct Outlet::Shared {
  std::mutex mutex;
  std::condition_variable changed;
  std::deque<std::string> unread;
  std::int64_t lost = 0;
  bool closing = false;
  bool done = false;

  void serve(int descriptor) {
    std::unique_lock lock(mutex);
    while (true) {
      changed.wait(lock, [&] { return closing || !unread.empty(); });
      if (unread.empty()) break;
      const std::string text = std::move(unread.front());
      unread.pop_front();
      lock.unlock();
      const bool written = write_all(descriptor, text);
      lock.lock();
      if (!written) ++lost;
    }
    done = true;
    changed.notify_all();
  }
};

Outlet::Outlet(int descriptor)
    : shared_(std::make_shared<Shared>()),
      thread_([shared = shared_, descriptor] { shared->serve(descriptor); }) {}

Outlet::~Outlet() {
  std::unique_lock lock(shared_->mutex);
  shared_->closing = true;
  shared_->changed.notify_all();
  const bool done = shared_->changed.wait_for(lock, std::chrono::seconds(1), [&] { return shared_->done; });
  shared_->unread.clear();
  lock.unlock();
  done ? thread_.join() : thread_.detach();
}

void Outlet::write(std::string text) {
  std::unique_lock lock(shared_->mutex);
  if (shared_->unread.size() == kMostUnread) {
    shared_->unread.pop_front();
    ++shared_->lost;
  }
  shared_->unread.push_back(std::move(text));
  lock.unlock();
  shared_->changed.notify_all();
}

std::int64_t Outlet::lost() const {
  const std::lock_guard lock(shared_->mutex);
  return shared_->lost;
}

}  // namespace treadlight
