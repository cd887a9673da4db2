#include "tools/evaluate/metrics.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr double kDegPerRad = 180 / M_PI;
constexpr double kMilestoneM = 0.05;      // the truth's jitter must not count as travel
constexpr double kLengthTolerance = 0.1;  // of a stretch's length
constexpr double kLongestGapS = 1;        // or five usual intervals, if that is more
constexpr std::size_t kMostLengths = 6;
constexpr double kSpanStepS = 30;
constexpr int kFewestSpans = 10;
constexpr int kMostSpans = 120;

/// The two trajectories at the same times.
struct Pairs {
  std::vector<double> times_s;
  std::vector<Pose> estimate;
  std::vector<Pose> truth;
};

double seconds(std::int64_t from_ns, std::int64_t to_ns) {
  return static_cast<double>(to_ns - from_ns) * 1e-9;
}

Spread spread_of(std::vector<double> values) {
  Spread spread;
  if (values.empty()) return spread;
  std::sort(values.begin(), values.end());
  const auto count = static_cast<double>(values.size());
  for (const double value : values) {
    spread.mean += value / count;
    spread.rmse += value * value / count;
  }
  spread.rmse = std::sqrt(spread.rmse);
  spread.median = (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
  spread.max = values.back();
  return spread;
}

Pose flattened(const Pose& pose) {
  const double half_rad = heading_rad(pose) / 2;
  return {{pose.position_m[0], pose.position_m[1], 0}, {0, 0, std::sin(half_rad), std::cos(half_rad)}};
}

Pairs pair_up(const Trajectory& estimate, const Trajectory& truth, bool planar) {
  std::vector<double> intervals_s;
  for (std::size_t i = 1; i < estimate.size(); ++i)
    intervals_s.push_back(seconds(estimate[i - 1].time_ns, estimate[i].time_ns));
  const double longest_gap_s = std::max(kLongestGapS, 5 * spread_of(intervals_s).median);

  Pairs pairs;
  auto after = estimate.begin();
  for (const auto& [time_ns, true_pose] : truth) {
    while (after != estimate.end() && after->time_ns < time_ns) ++after;
    if (after == estimate.end()) break;
    Pose pose = after->pose;
    if (after->time_ns != time_ns) {
      if (after == estimate.begin()) continue;
      const TimedPose& before = *(after - 1);
      const double interval_s = seconds(before.time_ns, after->time_ns);
      if (interval_s > longest_gap_s) continue;
      pose = interpolated(before.pose, pose, seconds(before.time_ns, time_ns) / interval_s);
    }
    pairs.times_s.push_back(seconds(truth.front().time_ns, time_ns));
    pairs.estimate.push_back(planar ? flattened(pose) : pose);
    pairs.truth.push_back(planar ? flattened(true_pose) : true_pose);
  }
  return pairs;
}

/// The length of `poses` up to each one, in chords between the truth's milestones.
std::vector<double> path_lengths_m(const std::vector<Pose>& poses, const std::vector<Pose>& truth) {
  std::vector<double> lengths_m(poses.size());
  std::size_t milestone = 0;
  for (std::size_t i = 1; i < poses.size(); ++i) {
    lengths_m[i] = lengths_m[milestone] + distance_m(poses[milestone], poses[i]);
    if (distance_m(truth[milestone], truth[i]) >= kMilestoneM) milestone = i;
  }
  return lengths_m;
}

/// Turning, not wrapped.
std::vector<double> headings_rad(const std::vector<Pose>& poses) {
  std::vector<double> headings(poses.size());
  for (std::size_t i = 1; i < poses.size(); ++i)
    headings[i] =
        headings[i - 1] + std::remainder(heading_rad(poses[i]) - heading_rad(poses[i - 1]), 2 * M_PI);
  return headings;
}

/// Calls `use(first, last)` for each first index from which `measure`, which never falls, grows by about
/// `amount`.
template <class Use>
void for_each_stretch(const std::vector<double>& measure, double amount, const Use& use) {
  std::size_t beyond = 1;
  for (std::size_t first = 0; first + 1 < measure.size(); ++first) {
    beyond = std::max(beyond, first + 1);
    while (beyond + 1 < measure.size() && measure[beyond] - measure[first] < amount) ++beyond;
    const auto miss = [&](std::size_t last) { return std::abs(measure[last] - measure[first] - amount); };
    const std::size_t last = miss(beyond - 1) <= miss(beyond) ? beyond - 1 : beyond;
    if (miss(last) <= kLengthTolerance * amount) use(first, last);
  }
}

Pose motion_error(const Pairs& pairs, std::size_t first, std::size_t last) {
  return inverse(inverse(pairs.truth[first]) * pairs.truth[last]) *
         (inverse(pairs.estimate[first]) * pairs.estimate[last]);
}

Spread absolute_error_m(const Pairs& pairs, const EvaluationOptions& options) {
  Pose truth_from_estimate;
  if (options.alignment == Alignment::start)
    truth_from_estimate = pairs.truth[0] * inverse(pairs.estimate[0]);
  if (options.alignment == Alignment::rigid) {
    truth_from_estimate =
        options.planar ? best_planar_fit(pairs.estimate, pairs.truth) : best_fit(pairs.estimate, pairs.truth);
  }
  std::vector<double> errors_m;
  errors_m.reserve(pairs.truth.size());
  for (std::size_t i = 0; i < pairs.truth.size(); ++i)
    errors_m.push_back(distance_m(truth_from_estimate * pairs.estimate[i], pairs.truth[i]));
  return spread_of(errors_m);
}

RelativeError relative_error(const Pairs& pairs, const std::vector<double>& path_m, double length_m) {
  std::vector<double> errors_m;
  std::vector<double> errors_deg;
  for_each_stretch(path_m, length_m, [&](std::size_t first, std::size_t last) {
    const Pose error = motion_error(pairs, first, last);
    errors_m.push_back(distance_m(error, {}));
    errors_deg.push_back(angle_rad(error) * kDegPerRad);
  });
  return {length_m, errors_m.size(), spread_of(errors_m), spread_of(errors_deg)};
}

/// The longest of 0.5, 1, 2, 5, 10 m and so on that fit into the path twice.
std::vector<double> round_lengths_m(double path_m) {
  std::vector<double> lengths_m;
  for (int decade = 0; decade < 7; ++decade) {
    for (const double digit : {0.5, 1.0, 2.0}) {
      if (const double length_m = digit * std::pow(10, decade); 2 * length_m <= path_m)
        lengths_m.push_back(length_m);
    }
  }
  if (lengths_m.size() > kMostLengths) lengths_m.erase(lengths_m.begin(), lengths_m.end() - kMostLengths);
  return lengths_m;
}

// Dille, Grocholsky and Singh, section 2.1: the RMS difference between the two changes over all spans of one
// length grows with the root of that length. The rate is the least-squares slope.
std::optional<DriftRates> drift_rates(const Pairs& pairs, const std::vector<double>& true_path_m) {
  const std::vector<double> path_m = path_lengths_m(pairs.estimate, pairs.truth);
  const std::vector<double> heading = headings_rad(pairs.estimate);
  const std::vector<double> true_heading = headings_rad(pairs.truth);
  const double longest_s = (pairs.times_s.back() - pairs.times_s.front()) / 4;
  const double step_s = std::min(kSpanStepS, longest_s / kFewestSpans);
  DriftRates rates;
  double hours = 0;
  for (int steps = 1; steps <= kMostSpans && steps * step_s <= longest_s * 1.001; ++steps) {
    double count = 0;
    double distance_m2 = 0;
    double heading_rad2 = 0;
    for_each_stretch(pairs.times_s, steps * step_s, [&](std::size_t a, std::size_t b) {
      ++count;
      distance_m2 += std::pow(path_m[b] - path_m[a] - (true_path_m[b] - true_path_m[a]), 2);
      heading_rad2 += std::pow(heading[b] - heading[a] - (true_heading[b] - true_heading[a]), 2);
    });
    if (count == 0) continue;
    rates.longest_span_s = steps * step_s;
    const double span_h = rates.longest_span_s / 3600;
    rates.distance_m_per_root_hour += std::sqrt(span_h * distance_m2 / count);
    rates.heading_deg_per_root_hour += std::sqrt(span_h * heading_rad2 / count) * kDegPerRad;
    hours += span_h;
  }
  if (hours == 0) return std::nullopt;
  rates.distance_m_per_root_hour /= hours;
  rates.heading_deg_per_root_hour /= hours;
  return rates;
}

std::string span_text(const Trajectory& poses) {
  if (poses.empty()) return "has no pose";
  return fmt::format("runs from {:.3f} to {:.3f} s", seconds(0, poses.front().time_ns),
                     seconds(0, poses.back().time_ns));
}

}  // namespace

Evaluation evaluate(const Trajectory& estimate, const Trajectory& truth, const EvaluationOptions& options) {
  const Pairs pairs = pair_up(estimate, truth, options.planar);
  if (pairs.truth.size() < 2) {
    throw Error(
        fmt::format("the estimate {} and the truth {}, so there is nothing to compare; put them on one clock",
                    span_text(estimate), span_text(truth)));
  }
  std::vector<double> path_m = path_lengths_m(pairs.truth, pairs.truth);
  Evaluation result;
  result.poses = pairs.truth.size();
  result.covered_share = static_cast<double>(result.poses) / static_cast<double>(truth.size());
  result.path_m = path_m.back();
  result.absolute_m = absolute_error_m(pairs, options);
  const Pose end_error = motion_error(pairs, 0, result.poses - 1);
  result.end_m = distance_m(end_error, {});
  result.end_deg = angle_rad(end_error) * kDegPerRad;
  if (options.has_times) {
    result.duration_s = pairs.times_s.back() - pairs.times_s.front();
    result.drift = drift_rates(pairs, path_m);
  }
  for (std::size_t i = 1; i < path_m.size(); ++i) path_m[i] = std::max(path_m[i], path_m[i - 1]);
  for (const double length_m :
       options.lengths_m.empty() ? round_lengths_m(result.path_m) : options.lengths_m) {
    const RelativeError error = relative_error(pairs, path_m, length_m);
    if (error.stretches > 0) result.relative.push_back(error);
  }
  return result;
}

}  // namespace treadlight
