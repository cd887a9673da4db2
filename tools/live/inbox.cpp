#include "tools/live/inbox.h"

#include <algorithm>

namespace treadlight {

bool Inbox::put(HeldSample held) {
  std::unique_lock lock(mutex_);
  bool displaces = false;
  if (held.is_frame()) {
    const auto is_its_own = [&](const HeldSample& other) {
      return other.sample.sensor == held.sample.sensor;
    };
    displaces = static_cast<std::size_t>(std::count_if(waiting_.begin(), waiting_.end(), is_its_own)) >=
                kFramesPerCamera;
    if (displaces) waiting_.erase(std::find_if(waiting_.begin(), waiting_.end(), is_its_own));
  } else {
    has_room_.wait(lock, [&] { return closed_ || waiting_.size() < kCapacity; });
  }
  if (closed_) return displaces;
  waiting_.push_back(std::move(held));
  lock.unlock();
  has_sample_.notify_one();
  return displaces;
}

std::optional<HeldSample> Inbox::take() {
  std::unique_lock lock(mutex_);
  has_sample_.wait(lock, [&] { return closed_ || !waiting_.empty(); });
  if (waiting_.empty()) return std::nullopt;
  HeldSample held = std::move(waiting_.front());
  waiting_.pop_front();
  has_room_.notify_all();
  return held;
}

void Inbox::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  has_sample_.notify_all();
  has_room_.notify_all();
}

}  // namespace treadlight
