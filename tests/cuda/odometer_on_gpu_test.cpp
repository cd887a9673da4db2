// The whole odometer on the emulated GPU, on simulated drives that only a camera sees.

#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "tests/cuda/emulator/emulator.h"
#include "tools/sim/simulation.h"
#include "treadlight/odometer.h"

namespace treadlight {
namespace {

struct Film {
  Rig rig;
  std::vector<std::int64_t> times_ns;
  std::vector<GreyImage> frames;
  double travel_m = 0;
};

Film film(const std::string& scenario_name, const sim::Manoeuvre& manoeuvre) {
  sim::Scenario scenario = sim::scenario_named(scenario_name);
  scenario.sensors.resize(1);
  scenario.manoeuvres = {manoeuvre};
  Film made{sim::described_rig(scenario), {}, {}};
  sim::simulate(scenario, 1, [&](const Sample& sample) {
    const auto& view = std::get<ImageView>(sample.reading);
    made.times_ns.push_back(sample.time_ns);
    made.frames.push_back(
        {view.width, view.height, {view.data, view.data + view.stride_bytes * view.height}});
  });
  const double end_s = static_cast<double>(made.times_ns.back() - sim::kStartNs) * 1e-9;
  made.travel_m = sim::Motion(scenario.manoeuvres, 0).rolled_at(end_s).forward_m;
  return made;
}

struct Replay {
  std::vector<State> states;
  std::vector<emulator::Counters> costs;  ///< of each frame
  Summary summary;
};

Replay replay(const Film& shown, BackendChoice backend,
              const std::function<void(std::size_t)>& before_frame = {}) {
  emulator::reset();
  Odometer odometer(shown.rig, {backend, {}});
  Replay result;
  for (std::size_t i = 0; i < shown.frames.size(); ++i) {
    if (before_frame) before_frame(i);
    if (const auto state = odometer.push({0, shown.times_ns[i], shown.frames[i].view()})) {
      result.states.push_back(*state);
    }
    result.costs.push_back(emulator::take_counters());
  }
  result.summary = odometer.summary();
  return result;
}

void expect_same_path(const Replay& actual, const Replay& expected, double tolerance_m) {
  ASSERT_EQ(actual.states.size(), expected.states.size());
  for (std::size_t i = 0; i < expected.states.size(); ++i) {
    EXPECT_THAT(actual.states[i].position_m,
                testing::Pointwise(testing::DoubleNear(tolerance_m), expected.states[i].position_m))
        << "state " << i;
    EXPECT_NEAR(actual.states[i].odom_from_body.z, expected.states[i].odom_from_body.z, 1e-4)
        << "state " << i;
  }
  EXPECT_EQ(actual.summary.sensors.at(0).used, expected.summary.sensors.at(0).used);
}

void expect_steady_costs(const Replay& on_gpu, int roles) {
  // Before this, a front end may still meet a size, or record a graph, for the first time.
  constexpr std::size_t kFirstSteadyFrame = 4;
  ASSERT_EQ(on_gpu.summary.backend, "cuda") << on_gpu.summary.backend_note;
  ASSERT_GE(on_gpu.costs.size(), kFirstSteadyFrame + 4);
  for (std::size_t i = kFirstSteadyFrame; i < on_gpu.costs.size(); ++i) {
    EXPECT_EQ(on_gpu.costs[i].allocations, 0) << "frame " << i;
    EXPECT_EQ(on_gpu.costs[i].uploads, 1) << "frame " << i;
    EXPECT_LE(on_gpu.costs[i].synchronisations, 4 * roles) << "frame " << i;
  }
}

struct Outing {
  const char* name;
  const char* scenario;
  sim::Manoeuvre manoeuvre;
  GroundMethod method;
};

std::ostream& operator<<(std::ostream& out, const Outing& outing) { return out << outing.name; }

class OdometerOnGpu : public testing::TestWithParam<Outing> {
 protected:
  OdometerOnGpu() { film_.rig.sensors[0].camera.method = GetParam().method; }
  ~OdometerOnGpu() override { emulator::reset(); }

  Film film_ = film(GetParam().scenario, GetParam().manoeuvre);
};

TEST_P(OdometerOnGpu, ASteadyFrameCostsNoAllocationOneUploadAndFourWaitsARoleAtMost) {
  const std::vector<CameraRole> roles = film_.rig.sensors[0].camera.roles;
  const Replay on_gpu = replay(film_, BackendChoice::cuda);
  expect_steady_costs(on_gpu, roles.size());
  for (std::size_t i = 0; roles.size() > 1 && i < roles.size(); ++i) {
    Film one_role = film_;
    one_role.rig.sensors[0].camera.roles = {roles[i]};
    expect_steady_costs(replay(one_role, BackendChoice::cuda), 1);
  }
  const Vector3& end_m = on_gpu.states.back().position_m;
  EXPECT_NEAR(std::hypot(end_m[0], end_m[1]), film_.travel_m, 0.1 * film_.travel_m);
  expect_same_path(on_gpu, replay(film_, BackendChoice::cpu), 1e-4);
}

TEST_P(OdometerOnGpu, AFaultMovesTheWorkToTheCpuWithoutAJump) {
  film_.frames.resize(6);
  const Replay unbroken = replay(film_, BackendChoice::cpu);
  const double mean_step_m = unbroken.states.back().position_m[0] / 5;
  ASSERT_GT(mean_step_m, 0.005);
  const auto expect_recovery = [&](std::size_t frame, int good_calls) {
    SCOPED_TRACE(testing::Message() << "after " << good_calls << " calls of frame " << frame);
    const Replay broken = replay(film_, BackendChoice::cuda, [&](std::size_t i) {
      if (i == frame) emulator::fail_after(good_calls);
    });
    EXPECT_EQ(broken.summary.backend, "cpu");
    EXPECT_THAT(broken.summary.backend_note, testing::HasSubstr("CUDA could not"));
    expect_same_path(broken, unbroken, 0.01 * mean_step_m);
    EXPECT_EQ(emulator::live_objects(), 0);
  };
  expect_recovery(0, 3);
  expect_recovery(1, 0);
  // In a frame's last call, when all other roles have had it.
  Film start = film_;
  start.frames.resize(4);
  expect_recovery(3, replay(start, BackendChoice::cuda).costs.back().calls - 1);
}

TEST(SideCameraOnGpu, CostsAsLittleAndOutlivesAFault) {
  const Film shown = film("rubble", {0.9, 0.2, 0});
  const Replay on_cpu = replay(shown, BackendChoice::cpu);
  ASSERT_GT(on_cpu.states.back().position_m[0], 0.05);
  const Replay on_gpu = replay(shown, BackendChoice::cuda);
  expect_steady_costs(on_gpu, 1);
  expect_same_path(on_gpu, on_cpu, 1e-4);
  const Replay broken = replay(shown, BackendChoice::cuda, [](std::size_t frame) {
    if (frame == 6) emulator::fail_after(2);
  });
  EXPECT_EQ(broken.summary.backend, "cpu");
  expect_same_path(broken, on_cpu, 1e-4);
  emulator::reset();
}

constexpr sim::Manoeuvre kRoverBend{0.45, 0.7, 0.3};

INSTANTIATE_TEST_SUITE_P(
    Roles, OdometerOnGpu,
    testing::Values(Outing{"automatic", "rover", kRoverBend, GroundMethod::automatic},
                    Outing{"patches", "rover", kRoverBend, GroundMethod::patches},
                    Outing{"tracks", "rover", kRoverBend, GroundMethod::tracks},
                    Outing{"dense", "rover", kRoverBend, GroundMethod::dense},
                    Outing{"road_and_horizon", "road", {0.75, 4, 0.1}, GroundMethod::automatic}),
    testing::PrintToStringParamName());

}  // namespace
}  // namespace treadlight
