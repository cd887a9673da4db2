#include "host/vision/ground/consensus.h"

#include <algorithm>
#include <cmath>
#include <complex>

namespace treadlight {
namespace {

using Matches = std::vector<Match>::iterator;
using Complex = std::complex<double>;

Complex to_complex(const Eigen::Vector2d& pixel) { return {pixel.x(), pixel.y()}; }

Eigen::Isometry2d isometry(Complex turn, const Eigen::Vector2d& from_px, const Eigen::Vector2d& to_px) {
  Eigen::Isometry2d moved = Eigen::Isometry2d::Identity();
  const double length = std::sqrt(std::norm(turn));
  if (length > 0) {
    turn /= length;
    moved.linear() << turn.real(), -turn.imag(), turn.imag(), turn.real();
  }
  moved.translation() = to_px - moved.linear() * from_px;
  return moved;
}

Eigen::Isometry2d least_squares(Matches begin, Matches end) {
  Eigen::Vector2d from_px = Eigen::Vector2d::Zero();
  Eigen::Vector2d to_px = Eigen::Vector2d::Zero();
  for (auto match = begin; match != end; ++match) {
    from_px += match->key_px / static_cast<double>(end - begin);
    to_px += match->now_px / static_cast<double>(end - begin);
  }
  Complex turn;
  for (auto match = begin; match != end; ++match) {
    turn += to_complex(match->now_px - to_px) * std::conj(to_complex(match->key_px - from_px));
  }
  return isometry(turn, from_px, to_px);
}

}  // namespace

Consensus find_consensus(Matches begin, Matches end, double tolerance_px) {
  const auto count = static_cast<int>(end - begin);
  const auto agrees_with = [tolerance_px](const Eigen::Isometry2d& moved) {
    return [&moved, tolerance_px](const Match& match) {
      return (moved * match.key_px - match.now_px).squaredNorm() < tolerance_px * tolerance_px;
    };
  };
  Consensus best;
  // Far-apart pairs come first, since they fix the turn best. A clear majority ends the search.
  for (int gap = count / 2; gap > 0 && 2 * best.support <= count; --gap) {
    for (int first = 0; first < count && 4 * best.support <= 3 * count; ++first) {
      const Match& a = begin[first];
      const Match& b = begin[(first + gap) % count];
      const Eigen::Vector2d key_span = b.key_px - a.key_px;
      const Eigen::Vector2d now_span = b.now_px - a.now_px;
      if (std::abs(key_span.norm() - now_span.norm()) > tolerance_px) continue;
      const Eigen::Isometry2d moved = isometry(to_complex(now_span) * std::conj(to_complex(key_span)),
                                               (a.key_px + b.key_px) / 2, (a.now_px + b.now_px) / 2);
      const auto support = static_cast<int>(std::count_if(begin, end, agrees_with(moved)));
      if (support > best.support) best = {moved, support};
    }
  }
  if (best.support == 0) return best;
  best.moved_px = least_squares(begin, std::partition(begin, end, agrees_with(best.moved_px)));
  best.support = static_cast<int>(std::partition(begin, end, agrees_with(best.moved_px)) - begin);
  return best;
}

}  // namespace treadlight
