#pragma once

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace treadlight {

/// Hands items in batches to a function on a thread of its own. That may wait for a disk; offer() never does.
template <class Item>
class Spool {
 public:
  /// `work` is called ten times a second, with or without items, and must not throw.
  explicit Spool(std::function<void(const std::vector<Item>&)> work)
      : work_(std::move(work)), thread_([this] { serve(); }) {}
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() { finish(); }

  /// False, and the item is lost, if all that is not yet done would then take more than `limit_bytes`.
  bool offer(Item item, std::size_t bytes, std::size_t limit_bytes) {
    const std::lock_guard lock(mutex_);
    if (undone_bytes_ + bytes > limit_bytes) return false;
    undone_bytes_ += bytes;
    waiting_.push_back(std::move(item));
    return true;
  }

  /// Waits until every item is done.
  void finish() {
    std::unique_lock lock(mutex_);
    finishing_ = true;
    lock.unlock();
    wake_.notify_one();
    if (thread_.joinable()) thread_.join();
  }

 private:
  void serve() {
    std::vector<Item> batch;
    std::unique_lock lock(mutex_);
    for (bool last = false; !last;) {
      last = wake_.wait_for(lock, std::chrono::milliseconds(100), [&] { return finishing_; });
      batch.swap(waiting_);
      const std::size_t batch_bytes = undone_bytes_;
      lock.unlock();
      work_(batch);
      batch.clear();
      lock.lock();
      undone_bytes_ -= batch_bytes;
    }
  }

  std::function<void(const std::vector<Item>&)> work_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<Item> waiting_;
  std::size_t undone_bytes_ = 0;
  bool finishing_ = false;
  std::thread thread_;
};

}  // namespace treadlight
