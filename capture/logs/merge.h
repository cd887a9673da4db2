#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "capture/logs/stream.h"

namespace treadlight {

/// Interleaves streams in the order in which their samples must have arrived. Bad stamps stay bad.
///
/// That is the order of the stamps, as long as they are sane. A stray stamp goes out in its place within its
/// stream. After a step of its clock, a stream goes on as if there had been none. On equal stamps frames come
/// last, so that their motion is predicted by then, and otherwise the earlier stream comes first.
class Merge {
 public:
  struct Input {
    /// Is called a second time if the merge has to know where the stream ends.
    std::function<std::unique_ptr<Stream>()> open;
    double time_offset_s = 0;  ///< the rig's correction of its stamps
  };

  /// An entry's Sample::sensor is its input's position.
  explicit Merge(const std::vector<Input>& inputs);

  /// False when all streams have ended.
  bool next(Entry& entry);

  Stream& stream(std::size_t index) const { return *lanes_[index].stream; }

  /// Whether all entries of this stream have gone out.
  bool has_ended(std::size_t index) const { return lanes_[index].ahead.empty(); }

 private:
  struct Lane {
    Input input;
    std::unique_ptr<Stream> stream;
    std::optional<std::int64_t> last_stamp_ns;  ///< found on demand
    bool ended = false;
    std::deque<Entry> ahead;
    std::int64_t offset_ns = 0;          ///< added to its stamps to undo the steps of its clock
    std::optional<std::int64_t> due_ns;  ///< of the first entry ahead, on the clock without steps
    std::int64_t period_ns = 0;          ///< zero until known
  };

  void advance(Lane& lane);
  void undo_clock_step(Lane& lane, std::int64_t previous_ns);
  bool is_step_forward(Lane& lane, std::int64_t jump_ns);
  static std::int64_t end_ns(Lane& lane);

  std::vector<Lane> lanes_;
};

}  // namespace treadlight
