#include <gmock/gmock.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <future>
#include <thread>
#include <utility>

#include "capture/logs/log_reader.h"
#include "tests/scratch_folder.h"
#include "tools/live/extrapolator.h"
#include "tools/live/inbox.h"
#include "tools/live/live_run.h"
#include "tools/live/simulated_circle.h"
#include "tools/live/spool.h"

namespace treadlight {
namespace {

using sim::Circle;

constexpr Size kPicture{160, 120};

LiveRequest request_for(const ScratchFolder& folder, const Circle& circle) {
  LiveRequest request;
  request.out = folder.path("live");
  request.record = folder.path("live.mcap");
  request.odometer.backend = BackendChoice::cpu;
  request.should_stop = [&circle](double) { return circle.has_ended(); };
  return request;
}

std::string replayed_trajectory(const ScratchFolder& folder, const Rig& rig) {
  std::string tum;
  TrajectoryFiles files([&](std::string_view rows) { tum += rows; }, [](std::string_view) {});
  Odometer odometer(rig, {BackendChoice::cpu, {}});
  LogReader log(folder.path("live.mcap"), rig, 2);
  while (const Sample* sample = log.next()) {
    if (const std::optional<State> state = odometer.push(*sample)) files.add(*state);
  }
  files.finish();
  return tum;
}

std::int64_t arrivals(const SensorCounts& counts) {
  std::int64_t count = counts.used;
  for (const auto& reason : counts.dropped) count += reason.second;
  return count;
}

TEST(LiveRun, MeasuresTheCircleAndItsRecordingReplaysByteForByte) {
  const ScratchFolder folder;
  Circle circle(kPicture, 2, sim::Pace::in_step);
  LiveRequest request = request_for(folder, circle);
  request.on_fused = [&](const Sample& sample) { circle.fused(sample); };
  const LiveResult result = run_live(circle.rig(), circle.sources(), request);

  EXPECT_TRUE(result.is_whole);
  EXPECT_EQ(result.frame_latencies.count(), 2 * Circle::kFrameHz);
  // Half a lap of 4 m ends one diameter to the left.
  EXPECT_NEAR(result.summary.trajectory.last.position_m[0], 0, 0.06);
  EXPECT_NEAR(result.summary.trajectory.last.position_m[1], 4 / M_PI, 0.06);
  EXPECT_EQ(folder.read("live/trajectory.tum"), replayed_trajectory(folder, circle.rig()));
}

TEST(LiveRun, ThreadsThatRaceStillReplayByteForByte) {
  const ScratchFolder folder;
  Circle circle(kPicture, 1, sim::Pace::real_time);
  EXPECT_GT(run_live(circle.rig(), circle.sources(), request_for(folder, circle)).summary.trajectory.poses,
            100);
  EXPECT_EQ(folder.read("live/trajectory.tum"), replayed_trajectory(folder, circle.rig()));
}

// The estimator is held at its first frame until the devices have sent everything.
TEST(LiveRun, OverloadCostsOnlyOldFramesAndStatesGoOnAtTheImusRate) {
  const ScratchFolder folder;
  Circle circle(kPicture, 1, sim::Pace::flood);
  LiveRequest request = request_for(folder, circle);
  std::atomic<bool> is_stuck{false};
  std::vector<State> sent_while_stuck;
  request.on_state = [&](const State& state) {
    if (is_stuck) sent_while_stuck.push_back(state);
  };
  request.on_fused = [&, first = true](const Sample& sample) mutable {
    if (!std::holds_alternative<ImageView>(sample.reading) || !std::exchange(first, false)) return;
    is_stuck = true;
    circle.fused(sample);
    while (!circle.has_ended()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
    is_stuck = false;
  };
  const LiveResult result = run_live(circle.rig(), circle.sources(), request);

  const std::vector<SensorCounts>& counts = result.summary.odometer.sensors;
  EXPECT_EQ(counts[0].dropped.at("overload"),
            Circle::kFrameHz - 1 - static_cast<int>(Inbox::kFramesPerCamera));
  EXPECT_EQ(arrivals(counts[0]), Circle::kFrameHz);
  EXPECT_EQ(counts[1].used, Circle::kImuHz);
  ASSERT_GE(sent_while_stuck.size(), Circle::kImuHz - 11U);  // those after the second frame
  EXPECT_NE(sent_while_stuck.back().status, Status::ok) << "a second without the estimator";
  EXPECT_EQ(folder.read("live/trajectory.tum"), replayed_trajectory(folder, circle.rig()));
}

TEST(Inbox, AFullOneMakesOtherSamplesWaitAndLosesNone) {
  constexpr std::int64_t kCount = Inbox::kCapacity + 100;
  Inbox inbox;
  std::atomic<std::int64_t> put{0};
  std::thread device([&] {
    for (; put < kCount; ++put) inbox.put(hold({0, put, RangeReading{1}}, 0));
    inbox.close();
  });
  while (put < static_cast<std::int64_t>(Inbox::kCapacity)) std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  EXPECT_EQ(put, static_cast<std::int64_t>(Inbox::kCapacity));
  std::int64_t in_order = 0;
  while (const std::optional<HeldSample> held = inbox.take())
    in_order += held->sample.time_ns == in_order ? 1 : 0;
  device.join();
  EXPECT_EQ(in_order, kCount);
}

TEST(Spool, AHungDiskRefusesItemsAndNeverBlocks) {
  std::promise<void> disk;
  std::vector<int> written;
  Spool<int> spool([&, ready = disk.get_future().share()](const std::vector<int>& batch) {
    ready.wait();
    written.insert(written.end(), batch.begin(), batch.end());
  });
  for (int item = 0; item < 5; ++item) EXPECT_EQ(spool.offer(item, 10, 30), item < 3);
  disk.set_value();
  spool.finish();
  EXPECT_THAT(written, testing::ElementsAre(0, 1, 2));
}

TEST(Extrapolator, FollowsATurnThatAnUpsideDownBiasedGyroFeels) {
  Sensor imu;
  imu.mount.rpy_deg = {180, 0, 0};
  imu.imu.gyro_unit = GyroUnit::deg_s;
  Extrapolator extrapolator(imu);
  // At rest in yaw, and from the next sample on turning left at 90 degrees a second.
  for (int i = 0; i <= 400; ++i) extrapolator.add(i * 1'000'000, {Vector3{0, 0, 7.0 - (i > 0 ? 90 : 0)}, {}});
  extrapolator.add(401'000'000, {Vector3{NAN, 0, 0}, {}});
  State state;
  state.velocity_m_s = {2, 0, 0};
  const State later = extrapolator.carried(state, 401'000'000);

  const double yaw_rad = M_PI / 2 * 0.4005;
  const double radius_m = 2 / (M_PI / 2);
  EXPECT_NEAR(2 * std::atan2(later.odom_from_body.z, later.odom_from_body.w), yaw_rad, 1e-6);
  EXPECT_NEAR(later.position_m[0], 0.001 + radius_m * std::sin(yaw_rad), 1e-5);
  EXPECT_NEAR(later.position_m[1], radius_m * (1 - std::cos(yaw_rad)), 1e-5);
  EXPECT_GT(later.pose_covariance[0], 0);
  EXPECT_EQ(later.status, Status::ok);
  EXPECT_EQ(extrapolator.carried(state, 600'000'000).status, Status::degraded);
}

}  // namespace
}  // namespace treadlight
