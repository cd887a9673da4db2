#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/vision/side/side_vector.h"

namespace treadlight {

enum class Way;

/// The probability of each way for a vector's origin, length and heading, by tile coding: several coarse
/// grids, each shifted against the others.
class TileClassifier {
 public:
  TileClassifier();

  /// Reads what `text` wrote. Throws Error.
  static TileClassifier load(const std::string& path);
  /// docs/vision.md has the format.
  std::string text() const;

  void learn(const SideVector& vector, const SideOptics& optics, Way way);

  /// The likeliest way, or nothing if too few like vectors were learnt.
  std::optional<Way> classify(const SideVector& vector, const SideOptics& optics) const;

 private:
  /// Backward, at rest, forward. A way's share of them is the running mean that the paper keeps.
  using Counts = std::array<std::uint32_t, 3>;

  std::vector<Counts> tiles_;
};

}  // namespace treadlight
