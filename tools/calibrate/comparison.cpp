#include "tools/calibrate/comparison.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace treadlight::calibrate {
namespace {

constexpr std::array<double, 4> kLengthsS{1, 4, 16, 64};
constexpr std::size_t kOverlap = 4;
constexpr std::size_t kFewestWindows = 3;       // side by side; fewer could not tell their own noise
constexpr double kSigmaPerQuantile = 1 / 1.15;  // of the 75th percentile of a normal's size
constexpr double kOutlierSigmas = 3;
constexpr double kLeastSigma = 1e-4;  // metres or radians

/// Element i is the sum of the first i.
template <class Pick>
std::vector<Twist> running_sums(std::size_t count, const Pick& pick) {
  std::vector<Twist> sums(count + 1);
  for (std::size_t i = 0; i < count; ++i) {
    const Twist twist = pick(i);
    for (std::size_t way = 0; way < twist.size(); ++way) sums[i + 1][way] = sums[i][way] + twist[way];
  }
  return sums;
}

Twist minus(const Twist& a, const Twist& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

Twist turned(const Twist& twist, double angle_rad) {
  const double along = std::cos(angle_rad);
  const double across = std::sin(angle_rad);
  return {along * twist[kForward] - across * twist[kLeft], across * twist[kForward] + along * twist[kLeft],
          twist[kTurn]};
}

std::vector<Twist> sums_over(const std::vector<std::size_t>& cells, const std::vector<Twist>& twists,
                             Measure measure) {
  double heading_rad = 0;
  return running_sums(cells.size(), [&](std::size_t i) {
    const Twist& twist = twists[cells[i]];
    heading_rad += twist[kTurn];
    return measure == Measure::poses ? turned(twist, heading_rad - twist[kTurn] / 2) : twist;
  });
}

}  // namespace

std::vector<Twist> smoothed_rates(const std::vector<Cell>& cells, const std::vector<Twist>& twists,
                                  double reach_s) {
  const std::vector<Twist> sums = running_sums(cells.size(), [&](std::size_t i) { return twists[i]; });
  const auto follows = [&](std::size_t i) {
    return cells[i].log == cells[i - 1].log && cells[i].from_s == cells[i - 1].to_s;
  };
  std::vector<Twist> rates(cells.size());
  for (std::size_t i = 0; i < cells.size(); ++i) {
    std::size_t first = i;
    std::size_t last = i;
    while (first > 0 && follows(first) && cells[i].from_s - cells[first].from_s < reach_s) --first;
    while (last + 1 < cells.size() && follows(last + 1) && cells[last].to_s - cells[i].to_s < reach_s) ++last;
    rates[i] = minus(sums[last + 1], sums[first]);
    for (double& rate : rates[i]) rate /= cells[last].to_s - cells[first].from_s;
  }
  return rates;
}

Comparison::Comparison(const std::vector<Cell>& cells, std::vector<std::size_t> kept,
                       const std::vector<Pace>& paces, Directions directions, double lever_m, Measure measure)
    : kept_(std::move(kept)), directions_(directions), measure_(measure) {
  const std::vector<Twist> activity = running_sums(kept_.size(), [&](std::size_t i) {
    const Pace& pace = paces[kept_[i]];
    const double rims_m_s = pace.speed_m_s + pace.rate_rad_s * lever_m;
    return Twist{rims_m_s, rims_m_s, pace.rate_rad_s};
  });
  for (const double length_s : kLengthsS) {
    const auto length = static_cast<std::size_t>(std::lround(length_s / (cells[0].to_s - cells[0].from_s)));
    if (kept_.size() < kFewestWindows * length || (measure == Measure::rough && !windows_.empty())) break;
    add_windows(cells, activity, length);
  }
}

void Comparison::add_windows(const std::vector<Cell>& cells, const std::vector<Twist>& activity,
                             std::size_t length) {
  const std::size_t before = windows_.size();
  for (std::size_t first = 0; first + length <= kept_.size();
       first += std::max<std::size_t>(length / kOverlap, 1)) {
    if (cells[kept_[first]].log != cells[kept_[first + length - 1]].log) continue;
    Twist liveliness = minus(activity[first + length], activity[first]);
    for (std::size_t way = 0; way < liveliness.size(); ++way) {
      const double usual =
          activity.back()[way] * static_cast<double>(length) / static_cast<double>(kept_.size());
      liveliness[way] = usual > 0 ? (1 + liveliness[way] / usual) / 2 : 1;
    }
    windows_.push_back({first, first + length, length_classes_, liveliness, {}});
  }
  if (windows_.size() - before > (kFewestWindows - 1) * kOverlap) {
    ++length_classes_;
  } else {
    windows_.resize(before);
  }
}

std::vector<Twist> Comparison::differences(const std::vector<Twist>& account,
                                           const std::vector<Twist>& reference) const {
  const std::vector<Twist> own = sums_over(kept_, account, measure_);
  const std::vector<Twist> standard = sums_over(kept_, reference, measure_);
  std::vector<Twist> found;
  found.reserve(windows_.size());
  for (const Window& window : windows_) {
    const auto motion = [&](const std::vector<Twist>& sums) {
      const Twist moved = minus(sums[window.end], sums[window.first]);
      return measure_ == Measure::poses ? turned(moved, -sums[window.first][kTurn]) : moved;
    };
    found.push_back(minus(motion(own), motion(standard)));
  }
  return found;
}

void Comparison::add_residuals(const std::vector<Twist>& account, const std::vector<Twist>& reference,
                               Row& residuals) const {
  const std::vector<Twist> found = differences(account, reference);
  for (std::size_t i = 0; i < windows_.size(); ++i) {
    for (std::size_t way = 0; way < directions_.size(); ++way) {
      if (directions_[way]) residuals.push_back(found[i][way] * windows_[i].weights[way]);
    }
  }
}

void Comparison::add_places(std::vector<std::size_t>& cells) const {
  const auto count = static_cast<std::size_t>(std::count(directions_.begin(), directions_.end(), true));
  for (const Window& window : windows_)
    cells.insert(cells.end(), count, kept_[(window.first + window.end) / 2]);
}

void Comparison::reweigh(const std::vector<Twist>& account, const std::vector<Twist>& reference) {
  const std::vector<Twist> found = differences(account, reference);
  // Each cell is in several windows of each length, and must count once.
  const auto repeats = static_cast<double>(kOverlap * length_classes_);
  for (std::size_t way = 0; way < directions_.size(); ++way) {
    std::vector<Row> sizes(length_classes_);
    for (std::size_t i = 0; i < windows_.size(); ++i)
      sizes[windows_[i].length_class].push_back(std::abs(found[i][way]) / windows_[i].liveliness[way]);
    Row sigmas;
    for (const Row& some : sizes)
      sigmas.push_back(
          std::max(quantile(some, 0.75) * kSigmaPerQuantile, sigmas.empty() ? kLeastSigma : sigmas.back()));
    for (std::size_t i = 0; i < windows_.size(); ++i) {
      Window& window = windows_[i];
      const double sigma = sigmas[window.length_class] * window.liveliness[way];
      window.weights[way] = 1 / (std::hypot(sigma, found[i][way] / kOutlierSigmas) * std::sqrt(repeats));
    }
  }
}

}  // namespace treadlight::calibrate
