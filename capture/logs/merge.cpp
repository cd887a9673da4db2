#include "capture/logs/merge.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <limits>
#include <utility>

#include "text/timestamps.h"

namespace treadlight {
namespace {

// Entries in view: enough to outvote a run of three strays.
constexpr std::size_t kLookahead = 8;
// A smaller step back is jitter or a late batch. Undoing those would add up to a drift between streams.
constexpr std::int64_t kMinStepBackNs = 350'000'000;
// A shorter jump forwards is taken for a gap without further ado.
constexpr std::int64_t kMaxSureGapNs = 1'000'000'000;
// Stamps further apart are not neighbours on one clock.
constexpr std::int64_t kMaxPeriodNs = 86'400'000'000'000;

std::int64_t shifted(std::int64_t time_ns, std::int64_t offset_ns) {
  return std::clamp(offset_ns, -kMaxTimeNs - time_ns, kMaxTimeNs - time_ns) + time_ns;
}

std::int64_t stamp(const Entry& entry) { return entry.sample.time_ns; }

// The median of the steps forward, or zero.
std::int64_t typical_period_ns(const std::deque<Entry>& ahead) {
  std::array<std::int64_t, kLookahead> steps{};
  std::size_t count = 0;
  for (std::size_t i = 1; i < ahead.size(); ++i) {
    const std::int64_t step = stamp(ahead[i]) - stamp(ahead[i - 1]);
    if (step > 0 && step < kMaxPeriodNs) steps[count++] = step;
  }
  std::nth_element(steps.begin(), steps.begin() + count / 2, steps.begin() + count);
  return steps[count / 2];
}

// Whether the first entry ahead starts a run of stamps of its own, which a stray does not.
bool starts_a_run(const std::deque<Entry>& ahead, std::int64_t jump_ns) {
  if (ahead.size() < 3) return false;
  const auto near_first = [&](const Entry& entry) {
    const std::int64_t since_ns = stamp(entry) - stamp(ahead[0]);
    return since_ns > 0 && since_ns < kMaxPeriodNs;
  };
  const std::int64_t next_ns = stamp(ahead[1]) - stamp(ahead[0]);
  return next_ns >= 0 && next_ns < std::abs(jump_ns) &&
         2 * static_cast<std::size_t>(std::count_if(ahead.begin(), ahead.end(), near_first)) >= ahead.size();
}

// A stamp that most of its successors contradict is due with the earliest of them that is not itself behind.
std::int64_t due_time_ns(const std::deque<Entry>& ahead, std::int64_t offset_ns, std::int64_t previous_ns) {
  const std::int64_t own_ns = std::max(shifted(stamp(ahead[0]), offset_ns), previous_ns);
  std::int64_t earliest_ns = own_ns;
  std::size_t earlier = 0;
  std::size_t later = 0;
  for (std::size_t i = 1; i < ahead.size(); ++i) {
    const std::int64_t time_ns = shifted(stamp(ahead[i]), offset_ns);
    if (time_ns < previous_ns) continue;
    ++(time_ns < own_ns ? earlier : later);
    earliest_ns = std::min(earliest_ns, time_ns);
  }
  return earlier > later ? earliest_ns : own_ns;
}

// The first stamp anchors the odometer's clock, and only hindsight can show it to be a stray. So the first
// sane entry goes ahead of such ones.
void lead_with_a_sane_stamp(std::deque<Entry>& ahead) {
  const auto is_sane = [&](const Entry& entry) {
    const auto near = [&](const Entry& other) {
      return std::abs(stamp(other) - stamp(entry)) < kMaxPeriodNs;
    };
    return 2 * static_cast<std::size_t>(std::count_if(ahead.begin(), ahead.end(), near)) > ahead.size();
  };
  const auto sane = std::find_if(ahead.begin(), ahead.end(), is_sane);
  if (sane != ahead.end()) std::rotate(ahead.begin(), sane, sane + 1);
}

}  // namespace

Merge::Merge(const std::vector<Input>& inputs) : lanes_(inputs.size()) {
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    lanes_[i].input = inputs[i];
    lanes_[i].stream = inputs[i].open();
  }
  // Only now, since the streams of one bag share a pass if they are open before it begins.
  for (Lane& lane : lanes_) advance(lane);
}

// From the median of the last five stamps, of which two may be strays.
std::int64_t Merge::end_ns(Lane& lane) {
  if (!lane.last_stamp_ns) {
    const std::unique_ptr<Stream> again = lane.input.open();
    std::array<std::int64_t, 5> last{};
    last.fill(-kMaxTimeNs);
    std::size_t count = 0;
    for (Entry entry; again->next(entry);) last[count++ % last.size()] = stamp(entry);
    std::sort(last.begin(), last.end());
    lane.last_stamp_ns = add_seconds(last[2], lane.input.time_offset_s);
  }
  return shifted(*lane.last_stamp_ns, lane.offset_ns);
}

// A log's sensors stop together. After a gap, or a step of all clocks, a stream still ends with the others.
// After a step of its own clock it ends later by that step, or its clock comes back.
bool Merge::is_step_forward(Lane& lane, std::int64_t jump_ns) {
  if (lanes_.size() == 1) return false;
  if (end_ns(lane) < shifted(stamp(lane.ahead[0]), lane.offset_ns)) return true;
  std::optional<std::int64_t> least_late_ns;
  for (Lane& other : lanes_) {
    if (&other == &lane) continue;
    const std::int64_t late_ns = end_ns(lane) - end_ns(other);
    if (!least_late_ns || std::abs(late_ns) < std::abs(*least_late_ns)) least_late_ns = late_ns;
  }
  return least_late_ns && *least_late_ns > 0 && std::abs(*least_late_ns - jump_ns) < jump_ns / 8;
}

// Streams on one clock see the same step, each give or take its jitter. They share the first one's offset,
// which keeps them in the exact order of their new stamps. An offset of zero is a clock that has stepped back
// again.
void Merge::undo_clock_step(Lane& lane, std::int64_t previous_ns) {
  const std::int64_t first_ns = stamp(lane.ahead[0]);
  const std::int64_t expected_ns = shifted(previous_ns, lane.period_ns);
  const auto miss_ns = [&](std::int64_t offset_ns) { return shifted(first_ns, offset_ns) - expected_ns; };
  const std::int64_t jump_ns = miss_ns(lane.offset_ns);
  if (std::abs(jump_ns) < kMinStepBackNs || !starts_a_run(lane.ahead, jump_ns)) return;
  const auto take_if_fitting = [&](std::int64_t offset_ns, std::int64_t other_period_ns) {
    const std::int64_t tolerance_ns =
        std::min(std::abs(jump_ns) / 2, 2 * (lane.period_ns + other_period_ns) + kMinStepBackNs);
    const bool fits = std::abs(miss_ns(offset_ns)) <= tolerance_ns;
    if (fits) lane.offset_ns = offset_ns;
    return fits;
  };
  if (take_if_fitting(0, 0)) return;
  for (const Lane& other : lanes_) {
    if (take_if_fitting(other.offset_ns, other.period_ns)) return;
  }
  if (jump_ns < -lane.period_ns || (jump_ns > kMaxSureGapNs && is_step_forward(lane, jump_ns))) {
    lane.offset_ns = expected_ns - first_ns;
  }
}

void Merge::advance(Lane& lane) {
  while (!lane.ended && lane.ahead.size() < kLookahead) {
    Entry& entry = lane.ahead.emplace_back();
    lane.ended = !lane.stream->next(entry);
    entry.sample.time_ns = add_seconds(entry.sample.time_ns, lane.input.time_offset_s);
    if (lane.ended) lane.ahead.pop_back();
  }
  if (lane.ahead.empty()) return;
  if (!lane.due_ns) lead_with_a_sane_stamp(lane.ahead);
  if (lane.ahead.size() == kLookahead || lane.period_ns == 0) lane.period_ns = typical_period_ns(lane.ahead);
  if (lane.due_ns) undo_clock_step(lane, *lane.due_ns);
  lane.due_ns = due_time_ns(lane.ahead, lane.offset_ns, lane.due_ns.value_or(-kMaxTimeNs));
}

bool Merge::next(Entry& entry) {
  const auto order = [](const Lane& lane) {
    return std::pair(lane.due_ns, std::holds_alternative<ImageView>(lane.ahead[0].sample.reading));
  };
  Lane* first = nullptr;
  for (Lane& lane : lanes_) {
    if (!lane.ahead.empty() && (first == nullptr || order(lane) < order(*first))) first = &lane;
  }
  if (first == nullptr) return false;
  entry = std::move(first->ahead.front());
  entry.sample.sensor = first - lanes_.data();
  first->ahead.pop_front();
  advance(*first);
  return true;
}

}  // namespace treadlight
