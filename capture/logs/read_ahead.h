#pragma once

#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace treadlight {

/// Prepares a ring of reusable items on several threads, and hands them out in order. The caller of next() is
/// one of those threads: where it would have to wait, it prepares a later item.
template <typename Item>
class ReadAhead {
 public:
  /// `fill` runs for one item at a time, in order. It gives false at the end, and is not called again then.
  /// `complete` follows it, for several items at once.
  ReadAhead(std::function<bool(Item&)> fill, std::function<void(Item&)> complete, int threads)
      : fill_(std::move(fill)), complete_(std::move(complete)), ring_(threads > 1 ? 2 * threads + 2 : 1) {
    try {
      for (int i = 1; i < threads; ++i) helpers_.emplace_back([this] { help(); });
    } catch (...) {
      stop();
      throw;
    }
  }
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead() { stop(); }

  /// Null at the end. The item lasts until the next call. What its preparation threw is thrown here, in its
  /// turn.
  Item* next() {
    Lock lock(mutex_);
    released_ = taken_;
    changed_.notify_all();
    Slot& slot = ring_[taken_ % ring_.size()];
    while (!slot.is_ready) {
      if (ended_ && taken_ == filled_) {
        if (slot.failure) std::rethrow_exception(slot.failure);
        return nullptr;
      }
      prepare_or_wait(lock);
    }
    slot.is_ready = false;
    ++taken_;
    if (slot.failure) std::rethrow_exception(std::exchange(slot.failure, nullptr));
    return &slot.item;
  }

 private:
  using Lock = std::unique_lock<std::mutex>;

  struct Slot {
    Item item;
    bool is_ready = false;
    std::exception_ptr failure;
  };

  template <typename Step>
  static std::exception_ptr unlocked(Lock& lock, const Step& step) {
    std::exception_ptr failure;
    lock.unlock();
    try {
      step();
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    return failure;
  }

  void prepare_or_wait(Lock& lock) {
    if (ended_ || is_filling_ || filled_ - released_ == ring_.size()) return changed_.wait(lock);
    Slot& slot = ring_[filled_ % ring_.size()];
    bool is_filled = false;
    is_filling_ = true;
    slot.failure = unlocked(lock, [&] { is_filled = fill_(slot.item); });
    is_filling_ = false;
    ended_ = ended_ || !is_filled;
    changed_.notify_all();
    if (!is_filled) return;
    ++filled_;
    slot.failure = unlocked(lock, [&] { complete_(slot.item); });
    slot.is_ready = true;
    changed_.notify_all();
  }

  void help() {
    Lock lock(mutex_);
    while (!ended_) prepare_or_wait(lock);
  }

  void stop() {
    Lock lock(mutex_);
    ended_ = true;
    lock.unlock();
    changed_.notify_all();
    for (std::thread& helper : helpers_) helper.join();
  }

  std::function<bool(Item&)> fill_;
  std::function<void(Item&)> complete_;
  std::vector<Slot> ring_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::size_t filled_ = 0;
  std::size_t taken_ = 0;
  std::size_t released_ = 0;
  bool is_filling_ = false;
  bool ended_ = false;
  std::vector<std::thread> helpers_;
};

}  // namespace treadlight
