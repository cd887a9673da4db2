#include "tools/check/series.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr std::int64_t kKnotSpacingNs = 25'000'000;
constexpr std::int64_t kLongestIntervalNs = 5'000'000'000;

}  // namespace

void Series::append(std::int64_t time_ns, int piece) {
  Knot& knot = knots_.emplace_back();
  knot.time_ns = time_ns;
  std::copy(totals_.begin(), totals_.end(), knot.totals.begin());
  knot.piece = piece;
}

void Series::add(std::int64_t from_ns, std::int64_t to_ns, const Channels& amounts) {
  // One absurd amount would take the precision from every later total.
  const bool is_sane =
      std::all_of(amounts.begin(), amounts.end(), [](double a) { return std::abs(a) < 1e4; });
  const bool is_short = to_ns > from_ns && to_ns - from_ns <= kLongestIntervalNs;
  if (!is_sane || !is_short || (!knots_.empty() && from_ns < last_ns())) return;
  if (knots_.empty() || from_ns > last_ns()) append(from_ns, knots_.empty() ? 0 : knots_.back().piece + 1);
  const int piece = knots_.back().piece;
  if (knots_.size() >= 2) {
    const Knot& before = knots_[knots_.size() - 2];
    if (before.piece == piece && last_ns() - before.time_ns < kKnotSpacingNs) knots_.pop_back();
  }
  for (std::size_t channel = 0; channel < totals_.size(); ++channel) totals_[channel] += amounts[channel];
  append(to_ns, piece);
}

std::optional<Series::Lookup> Series::look_up(std::int64_t time_ns) const {
  if (knots_.empty() || time_ns < first_ns() || time_ns > last_ns()) return std::nullopt;
  const auto after = std::partition_point(knots_.begin() + 1, knots_.end() - 1,
                                          [&](const Knot& knot) { return knot.time_ns < time_ns; });
  const Knot& before = *(after - 1);
  if (before.piece != after->piece) return std::nullopt;
  const double share = static_cast<double>(time_ns - before.time_ns) / (after->time_ns - before.time_ns);
  Lookup found{{}, before.piece};
  for (std::size_t channel = 0; channel < totals_.size(); ++channel) {
    found.totals[channel] =
        before.totals[channel] + share * (after->totals[channel] - before.totals[channel]);
  }
  return found;
}

std::optional<Channels> Series::rates(std::int64_t from_ns, std::int64_t to_ns) const {
  const auto from = look_up(from_ns);
  const auto to = look_up(to_ns);
  if (!from || !to || from->piece != to->piece) return std::nullopt;
  Channels rates{};
  for (std::size_t channel = 0; channel < rates.size(); ++channel) {
    rates[channel] = (to->totals[channel] - from->totals[channel]) * 1e9 / (to_ns - from_ns);
  }
  return rates;
}

std::vector<Channels> Series::all_rates(std::int64_t window_ns) const {
  std::vector<Channels> all;
  for (const RatePair& pair : paired_rates(*this, *this, window_ns)) all.push_back(pair.a);
  return all;
}

void Series::transform(const std::function<Channels(const Channels&)>& change) {
  for (Knot& knot : knots_) {
    std::copy(knot.totals.begin(), knot.totals.end(), totals_.begin());
    totals_ = change(totals_);
    std::copy(totals_.begin(), totals_.end(), knot.totals.begin());
  }
}

void Series::scale(std::size_t first, std::size_t last, double factor) {
  transform([&](Channels totals) {
    for (std::size_t channel = first; channel <= last; ++channel) totals[channel] *= factor;
    return totals;
  });
}

void Series::shift(std::int64_t by_ns) {
  for (Knot& knot : knots_) knot.time_ns += by_ns;
}

std::vector<RatePair> paired_rates(const Series& a, const Series& b, std::int64_t window_ns,
                                   std::int64_t lag_ns) {
  std::vector<RatePair> pairs;
  for (std::int64_t start_ns = a.first_ns(); start_ns + window_ns <= a.last_ns(); start_ns += window_ns) {
    const auto of_a = a.rates(start_ns, start_ns + window_ns);
    const auto of_b = b.rates(start_ns + lag_ns, start_ns + lag_ns + window_ns);
    if (of_a && of_b) pairs.push_back({start_ns, *of_a, *of_b});
  }
  return pairs;
}

}  // namespace treadlight
