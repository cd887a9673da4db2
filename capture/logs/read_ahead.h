#pragma once

#include <array>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>

namespace treadlight {

/// Fills a ring of reusable items on a thread of its own, and hands them out in order.
template <typename Item>
class ReadAhead {
 public:
  /// `fill` gives false at the end, and is not called again then. Unless `threaded`, next() calls it itself.
  ReadAhead(std::function<bool(Item&)> fill, bool threaded) : fill_(std::move(fill)) {
    if (threaded) thread_ = std::thread([this] { produce(); });
  }
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;

  ~ReadAhead() {
    update([this] { ended_ = true; });
    if (thread_.joinable()) thread_.join();
  }

  /// Null at the end. The item lasts until the next call. What `fill` threw is thrown here, in its turn.
  const Item* next() {
    if (!thread_.joinable()) {
      ended_ = ended_ || !fill_(ring_[0]);
      return ended_ ? nullptr : ring_.data();
    }
    update([this] { released_ = taken_; });
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return ended_ || taken_ < filled_; });
    if (taken_ < filled_) return &ring_[taken_++ % ring_.size()];
    if (failure_) std::rethrow_exception(failure_);
    return nullptr;
  }

 private:
  template <typename Change>
  void update(Change change) {
    {
      const std::lock_guard lock(mutex_);
      change();
    }
    changed_.notify_all();
  }

  bool wait_for_room() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return ended_ || filled_ - released_ < ring_.size(); });
    return !ended_;
  }

  void produce() {
    try {
      while (wait_for_room() && fill_(ring_[filled_ % ring_.size()])) update([this] { ++filled_; });
    } catch (...) {
      update([this] { failure_ = std::current_exception(); });
    }
    update([this] { ended_ = true; });
  }

  std::function<bool(Item&)> fill_;
  std::array<Item, 4> ring_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t filled_ = 0;
  std::size_t taken_ = 0;
  std::size_t released_ = 0;
  bool ended_ = false;
  std::exception_ptr failure_;
  std::thread thread_;
};

}  // namespace treadlight
