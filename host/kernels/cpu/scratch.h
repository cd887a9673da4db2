#pragma once

#include <cstddef>
#include <vector>

namespace treadlight::cpu {

/// The widest vector that the kernels use.
constexpr int kVectorBytes = 32;

constexpr int round_up(int value, int multiple) { return (value + multiple - 1) / multiple * multiple; }

/// Memory that starts on a cache line. Vectors may read and write up to kSlackBytes before and after it, so
/// that no loop needs a scalar tail.
class Block {
 public:
  static constexpr std::size_t kSlackBytes = 128;

  /// Grows, to zeros, only if it is too small.
  template <class T>
  T* reserve(std::size_t count) {
    const std::size_t lines = (count * sizeof(T) + 2 * kSlackBytes + sizeof(Line) - 1) / sizeof(Line);
    if (lines_.size() < lines) lines_ = std::vector<Line>(lines);
    return reinterpret_cast<T*>(&lines_[kSlackBytes / sizeof(Line)]);
  }

 private:
  struct alignas(64) Line {
    unsigned char bytes[64];
  };

  std::vector<Line> lines_;
};

/// Working memory for one kernel call at a time. Calls that repeat their sizes allocate nothing.
class Scratch {
 public:
  std::size_t mark() const { return taken_; }

  /// Ends the life of all that was taken after `mark` was.
  Scratch& reset(std::size_t mark = 0) {
    taken_ = mark;
    return *this;
  }

  /// The values are left over from earlier use.
  template <class T>
  T* take(std::size_t count) {
    if (taken_ == blocks_.size()) blocks_.emplace_back();
    return blocks_[taken_++].reserve<T>(count);
  }

 private:
  std::vector<Block> blocks_;
  std::size_t taken_ = 0;
};

}  // namespace treadlight::cpu
