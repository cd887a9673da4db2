#include "tools/calibrate/allan.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/calibrate/least_squares.h"

namespace treadlight::calibrate {
namespace {

constexpr std::size_t kMostInSecond = 100'000;
constexpr double kLongestSecondS = 1.5;
constexpr double kShortestTauS = 0.08;  // below it, a sensor's own low-pass filter hides the noise
constexpr double kFewestDifferences = 3;
constexpr double kModelError = 0.05;  // relative: no sensor has exactly these three kinds of noise
constexpr double kLeastSigmas = 2;
constexpr int kRounds = 8;

double distance(const Vector3& a, const Vector3& b) {
  return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
}

struct Point {
  double tau_s;
  double variance;
  double relative_sigma;
  double expected;
};

/// The variance for a unit of density squared, of the floor, and of walk squared.
Vector3 shapes(double tau_s) { return {1 / tau_s, 1, tau_s / 3}; }

/// The three sizes, of which none is negative.
std::vector<LearntValue> fit_sizes(std::vector<Point> points) {
  std::vector<LearntValue> sizes(3);
  Vector3 used{1, 1, 1};
  for (int round = 0; round < kRounds; ++round) {
    NormalEquations equations(sizes.size());
    for (const Point& point : points) {
      // Weights from the measured variance would favour the points that fell low.
      const double weight = 1 / (point.expected * point.relative_sigma);
      const Vector3 shape = shapes(point.tau_s);
      equations.add({shape[0] * used[0] * weight, shape[1] * used[1] * weight, shape[2] * used[2] * weight},
                    point.variance * weight);
    }
    sizes = equations.solve();
    const auto negative =
        std::find_if(sizes.rbegin(), sizes.rend(), [](auto size) { return size.value < 0; });
    if (negative != sizes.rend()) {
      used[sizes.rend() - negative - 1] = 0;
      continue;
    }
    for (Point& point : points) {
      const Vector3 shape = shapes(point.tau_s);
      point.expected = shape[0] * sizes[0].value + shape[1] * sizes[1].value + shape[2] * sizes[2].value;
    }
  }
  return sizes;
}

std::optional<LearntValue> root_if_clear(const LearntValue& square) {
  if (!(square.value > kLeastSigmas * square.sigma && square.value > 0)) return std::nullopt;
  return LearntValue{std::sqrt(square.value), square.sigma / (2 * std::sqrt(square.value))};
}

}  // namespace

void AllanVariance::add(std::int64_t time_ns, const Vector3& value) {
  if (!(distance(value, {}) < 1e6)) return;
  const double length_s = (static_cast<double>(time_ns) - static_cast<double>(second_ns_)) * 1e-9;
  if (!second_.empty() && (std::abs(length_s) >= 1 || second_.size() == kMostInSecond))
    close_second(length_s);
  if (second_.empty()) second_ns_ = time_ns;
  second_.push_back(value);
}

void AllanVariance::close_second(double length_s) {
  Vector3 mean{};
  for (const Vector3& value : second_) {
    for (std::size_t axis = 0; axis < 3; ++axis)
      mean[axis] += value[axis] / static_cast<double>(second_.size());
  }
  const bool is_whole = length_s >= 1 && length_s < kLongestSecondS;
  if (is_whole && last_mean_ && distance(mean, *last_mean_) < tolerance_) {
    for (const Vector3& value : second_) feed(0, value);
    samples_ += static_cast<double>(second_.size());
    quiet_s_ += length_s;
    largest_mean_ = std::max(largest_mean_, distance(mean, {}));
  } else {
    for (Octave& octave : octaves_) octave.last.reset();
    if (is_whole && last_mean_) disturbed_s_ += length_s;
  }
  last_mean_ = mean;
  second_.clear();
}

void AllanVariance::feed(std::size_t level, const Vector3& mean) {
  if (level == octaves_.size()) octaves_.emplace_back();
  Octave& octave = octaves_[level];
  const std::optional<Vector3> last = std::exchange(octave.last, mean);
  octave.last_is_paired = last && !octave.last_is_paired;
  if (!last) return;
  octave.squares += std::pow(distance(mean, *last), 2) / 3;
  ++octave.count;
  if (octave.last_is_paired)
    feed(level + 1, {(mean[0] + (*last)[0]) / 2, (mean[1] + (*last)[1]) / 2, (mean[2] + (*last)[2]) / 2});
}

void AllanVariance::merge(const AllanVariance& other) {
  if (std::abs(quiet_s_ * other.samples_ - other.quiet_s_ * samples_) > 0.05 * quiet_s_ * other.samples_)
    return;
  octaves_.resize(std::max(octaves_.size(), other.octaves_.size()));
  for (std::size_t level = 0; level < other.octaves_.size(); ++level) {
    octaves_[level].squares += other.octaves_[level].squares;
    octaves_[level].count += other.octaves_[level].count;
  }
  samples_ += other.samples_;
  quiet_s_ += other.quiet_s_;
}

NoiseFit AllanVariance::fit() const {
  std::vector<Point> points;
  for (std::size_t level = 0; level < octaves_.size(); ++level) {
    const Octave& octave = octaves_[level];
    const double tau_s = std::ldexp(quiet_s_ / samples_, static_cast<int>(level));
    if (tau_s < kShortestTauS || octave.count < kFewestDifferences || !(octave.squares > 0)) continue;
    // For white noise on three axes, the relative variance of the estimate is 1 / count.
    const double variance = octave.squares / (2 * octave.count);
    points.push_back({tau_s, variance, std::hypot(1 / std::sqrt(octave.count), kModelError), variance});
  }
  if (points.size() < 4) return {};
  const std::vector<LearntValue> sizes = fit_sizes(points);
  return {root_if_clear(sizes[0]), root_if_clear(sizes[2])};
}

}  // namespace treadlight::calibrate
