#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <optional>

#include "tools/live/held_sample.h"

namespace treadlight {

/// The queue from the devices to the estimator. Samples leave in the order in which they came.
class Inbox {
 public:
  static constexpr std::size_t kFramesPerCamera = 2;
  static constexpr std::size_t kCapacity = 1 << 16;

  /// A frame never waits, and true says that it has pushed out an older one of its camera. Any other sample
  /// waits for room, and is never lost.
  bool put(HeldSample held);

  /// Waits for a sample. Gives nothing once the inbox is closed and empty.
  std::optional<HeldSample> take();

  /// From now on nothing waits, and what is put is discarded.
  void close();

 private:
  std::mutex mutex_;
  std::condition_variable has_sample_;
  std::condition_variable has_room_;
  std::deque<HeldSample> waiting_;
  bool closed_ = false;
};

}  // namespace treadlight
