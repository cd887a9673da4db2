#include "capture/logs/merge.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <set>

#include "text/timestamps.h"

namespace treadlight {
namespace {

constexpr std::int64_t kMs = 1'000'000;
constexpr std::int64_t kSecond = 1000 * kMs;
constexpr std::int64_t kEpochNs = 1'700'000'000 * kSecond;
constexpr std::int64_t kDurationNs = 20 * kSecond;
constexpr std::array<std::int64_t, 3> kPeriodsNs = {100 * kMs, 5 * kMs, 20 * kMs};  // camera, IMU, wheels

// When a sample really arrived, and what it was stamped.
struct Event {
  std::int64_t true_ns;
  std::int64_t stamp_ns;
};
using Events = std::vector<Event>;

class ListStream : public Stream {
 public:
  ListStream(const Events& events, bool frames) : Stream("list"), events_(events), frames_(frames) {}

  bool next(Entry& entry) override {
    if (position_ == events_.size()) return false;
    entry.place = std::to_string(position_);
    entry.sample.time_ns = events_[position_++].stamp_ns;
    if (!frames_) entry.sample.reading = RangeReading{};
    return true;
  }
  double fraction_read() const override { return 0; }

 private:
  const Events& events_;
  bool frames_;
  std::size_t position_ = 0;
};

class Merging : public testing::Test {
 protected:
  Merging() { reset(); }

  void reset(std::int64_t jitter_ns = 0) {
    std::mt19937 random(1);
    for (std::size_t i = 0; i < streams.size(); ++i) {
      streams[i].clear();
      for (std::int64_t t = 0; t < kDurationNs; t += kPeriodsNs[i]) {
        const std::int64_t true_ns = t + static_cast<std::int64_t>(random() % (jitter_ns + 1));
        streams[i].push_back({true_ns, kEpochNs + true_ns});
      }
    }
  }

  void step_clock(std::size_t stream, std::int64_t from_ns, std::int64_t by_ns) {
    for (Event& event : streams[stream]) event.stamp_ns += event.true_ns >= from_ns ? by_ns : 0;
  }

  // The true time and stream of each sample as merged. Every sample must come out once, with its own stamp.
  std::vector<std::pair<std::int64_t, std::size_t>> merged() const {
    std::vector<Merge::Input> inputs(streams.size());
    for (std::size_t i = 0; i < streams.size(); ++i) {
      inputs[i].open = [this, i] { return std::make_unique<ListStream>(streams[i], i == 0); };
    }
    Merge merge(inputs);
    std::vector<std::pair<std::int64_t, std::size_t>> order;
    std::array<std::set<std::size_t>, 3> seen;
    for (Entry entry; merge.next(entry);) {
      const std::size_t position = std::stoul(entry.place);
      std::set<std::size_t>& earlier = seen[entry.sample.sensor];
      EXPECT_TRUE(position == earlier.size() || position < 4) << "only a stream's opening may be reordered";
      EXPECT_TRUE(earlier.insert(position).second);
      const Event& event = streams[entry.sample.sensor].at(position);
      EXPECT_EQ(entry.sample.time_ns, event.stamp_ns);
      order.emplace_back(event.true_ns, entry.sample.sensor);
    }
    for (std::size_t i = 0; i < streams.size(); ++i) EXPECT_EQ(seen[i].size(), streams[i].size());
    return order;
  }

  // How far any sample comes after one that really arrived later.
  std::int64_t worst_lateness_ns(std::int64_t from_ns = 0) const {
    std::int64_t newest_ns = 0;
    std::int64_t worst_ns = 0;
    for (const auto& sample : merged()) {
      newest_ns = std::max(newest_ns, sample.first);
      if (sample.first >= from_ns) worst_ns = std::max(worst_ns, newest_ns - sample.first);
    }
    return worst_ns;
  }

  std::array<Events, 3> streams;
};

TEST_F(Merging, SaneStampsGiveTheirOrderWithFramesLastAmongEquals) {
  const auto order = merged();
  EXPECT_EQ(std::tuple(order[0].second, order[1].second, order[2].second), std::tuple(1U, 2U, 0U));
  EXPECT_EQ(worst_lateness_ns(), 0);
}

TEST_F(Merging, StrayStampsGoOutInTheirPlace) {
  for (const std::int64_t stray_ns : {std::int64_t{0}, kEpochNs - kSecond, kEpochNs + 15 * kSecond,
                                      kEpochNs + 3600 * kSecond, kMaxTimeNs, -kMaxTimeNs}) {
    for (std::size_t stream = 0; stream < streams.size(); ++stream) {
      for (const int first : {0, 1, 50}) {
        for (const int run : {1, 3}) {
          reset();
          for (int i = 0; i < run; ++i) streams[stream][first + i].stamp_ns = stray_ns;
          EXPECT_LE(worst_lateness_ns(), (run + 1) * kPeriodsNs[stream])
              << stray_ns << " " << stream << " " << first << " " << run;
        }
      }
    }
  }
}

TEST_F(Merging, AStreamNeverOpensWithAZeroStampAmongDates) {
  streams[1][0].stamp_ns = 0;
  const auto order = merged();
  const auto first =
      std::find_if(order.begin(), order.end(), [](const auto& sample) { return sample.second == 1; });
  EXPECT_EQ(first->first, kPeriodsNs[1]);
  EXPECT_EQ(order[0].second, 2U);
}

TEST_F(Merging, AfterAStepOfTheSharedClockTheOrderIsExactAgain) {
  for (const std::int64_t step_ns :
       {-200 * kMs, -600 * kMs, -5 * kSecond, -kEpochNs, 3 * kSecond, 3600 * kSecond, kEpochNs}) {
    reset(2 * kMs);
    for (std::size_t stream = 0; stream < streams.size(); ++stream) step_clock(stream, 8030 * kMs, step_ns);
    EXPECT_LE(worst_lateness_ns(), 200 * kMs) << step_ns;
    EXPECT_EQ(worst_lateness_ns(8500 * kMs), 0) << step_ns;
  }
}

TEST_F(Merging, AStepOfOneSensorsClockNeitherStallsNorStarvesIt) {
  for (const std::int64_t step_ns :
       {-600 * kMs, -5 * kSecond, -kEpochNs, 3 * kSecond, 3600 * kSecond, kEpochNs}) {
    for (std::size_t stream = 0; stream < streams.size(); ++stream) {
      reset(2 * kMs);
      step_clock(stream, 8 * kSecond, step_ns);
      EXPECT_LE(worst_lateness_ns(), 5 * kMs) << step_ns << " " << stream;
    }
  }
}

TEST_F(Merging, AClockThatStepsAndReturnsLeavesNoSkew) {
  for (const std::int64_t step_ns : {-3 * kSecond, 3600 * kSecond, kEpochNs}) {
    reset(2 * kMs);
    step_clock(1, 8 * kSecond, step_ns);
    step_clock(1, 9 * kSecond, -step_ns);
    EXPECT_LE(worst_lateness_ns(), 5 * kMs) << step_ns;
    EXPECT_EQ(worst_lateness_ns(9500 * kMs), 0) << step_ns;
  }
}

TEST_F(Merging, ALongGapIsWaitedOut) {
  streams[0].erase(streams[0].begin() + 30, streams[0].begin() + 150);
  EXPECT_EQ(worst_lateness_ns(), 0);
}

TEST_F(Merging, AnyStampsAtAllComeOutOnceEach) {
  std::mt19937_64 random(3);
  for (Events& events : streams) {
    std::int64_t base_ns = 0;
    for (Event& event : events) {
      if (random() % 6 == 0)
        base_ns = static_cast<std::int64_t>(random() % (2 * kMaxTimeNs - kDurationNs)) - kMaxTimeNs;
      event.stamp_ns = base_ns + event.true_ns;
    }
  }
  EXPECT_EQ(merged().size(), 5200U);
}

}  // namespace
}  // namespace treadlight
