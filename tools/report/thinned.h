#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace treadlight {

/// Evenly spaced items from a run of any length. When it is full, every other item goes and the spacing
/// doubles. An Item has a `time_ns`.
template <class Item>
class Thinned {
 public:
  Thinned(std::size_t capacity, std::int64_t period_ns) : capacity_(capacity), period_ns_(period_ns) {
    // All of the room is taken now, so that a long run needs no more than a short one. One is for a last
    // item.
    items_.resize(capacity + 1);
    items_.clear();
  }

  bool is_due(std::int64_t time_ns) const {
    return items_.empty() || time_ns >= items_.back().time_ns + period_ns_;
  }

  void add(Item item) {
    if (items_.size() >= capacity_) {
      const std::size_t kept = (items_.size() + 1) / 2;
      for (std::size_t index = 1; index < kept; ++index) items_[index] = std::move(items_[2 * index]);
      items_.resize(kept);
      if (period_ns_ < kLongestPeriodNs) period_ns_ *= 2;
    }
    items_.push_back(std::move(item));
  }

  const std::vector<Item>& items() const { return items_; }
  std::vector<Item>& items() { return items_; }

 private:
  static constexpr std::int64_t kLongestPeriodNs = std::int64_t{1} << 56;

  std::size_t capacity_;
  std::int64_t period_ns_;
  std::vector<Item> items_;
};

}  // namespace treadlight
