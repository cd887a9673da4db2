#include "tools/calibrate/tally.h"

#include <algorithm>

namespace treadlight::calibrate {
namespace {

constexpr double kClosestKnotsS = 0.009;

}  // namespace

void Tally::add(double from_s, double to_s, const Amounts& amounts) {
  if (!spans_.empty() && from_s < spans_.back().second) return;
  Amounts total = totals_.empty() ? Amounts{} : totals_.back();
  const std::size_t count = times_s_.size();
  if (spans_.empty() || from_s > spans_.back().second) {
    spans_.emplace_back(from_s, from_s);
    times_s_.push_back(from_s);
    totals_.push_back(total);
  } else if (times_s_[count - 1] - times_s_[count - 2] < kClosestKnotsS) {
    times_s_.pop_back();
    totals_.pop_back();
  }
  for (std::size_t i = 0; i < total.size(); ++i) total[i] += amounts[i];
  times_s_.push_back(to_s);
  totals_.push_back(total);
  spans_.back().second = to_s;
}

Amounts Tally::total_at(double time_s) const {
  const std::size_t after = std::upper_bound(times_s_.begin(), times_s_.end(), time_s) - times_s_.begin();
  if (after == 0) return {};
  Amounts total = totals_[after - 1];
  if (after == times_s_.size()) return total;
  const double share = (time_s - times_s_[after - 1]) / (times_s_[after] - times_s_[after - 1]);
  for (std::size_t i = 0; i < total.size(); ++i) total[i] += share * (totals_[after][i] - total[i]);
  return total;
}

Amounts Tally::between(double from_s, double to_s) const {
  Amounts amounts = total_at(to_s);
  const Amounts before = total_at(from_s);
  for (std::size_t i = 0; i < amounts.size(); ++i) amounts[i] -= before[i];
  return amounts;
}

bool Tally::covers(double from_s, double to_s) const {
  const auto span =
      std::partition_point(spans_.begin(), spans_.end(), [&](const Span& s) { return s.second < to_s; });
  return span != spans_.end() && span->first <= from_s;
}

}  // namespace treadlight::calibrate
