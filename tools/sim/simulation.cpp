#include "tools/sim/simulation.h"

#include <algorithm>
#include <cmath>

#include "tools/sim/instruments.h"
#include "tools/sim/renderer.h"
#include "treadlight/error.h"

namespace treadlight::sim {
namespace {

using Reading = decltype(Sample::reading);
using Instrument = std::function<Reading(double time_s)>;

constexpr std::uint64_t kFirstSensorStream = 100;

double gain_at(const std::vector<ExposureChange>& changes, double time_s) {
  double gain = 1;
  for (const ExposureChange& change : changes) gain = change.start_s <= time_s ? change.gain : gain;
  return gain;
}

Instrument make_instrument(const Scenario& scenario, const SimulatedSensor& simulated,
                           const std::function<const World&()>& world, const Motion& motion, Random random) {
  Sensor real = simulated.described;
  for (int axis = 0; axis < 3; ++axis) real.mount.rpy_deg[axis] += simulated.mount_error_deg[axis];
  switch (real.type) {
    case SensorType::camera: {
      Flaws flaws = simulated.flaws;
      flaws.seed = random.bits();
      const Intrinsics& lens = real.camera.intrinsics;
      return [&, renderer = Renderer(world(), real, lens.width, lens.height, flaws),
              picture = GreyImage()](double time_s) mutable {
        const auto pose_at = [&](double at_s) { return motion.pose_at(at_s); };
        picture = renderer.render(pose_at, time_s, gain_at(simulated.exposure, time_s));
        return picture.view();
      };
    }
    case SensorType::imu:
      return [&, model = ImuModel(real.mount, simulated.rate_hz, simulated.imu_errors, scenario.site,
                                  scenario.start_heading_deg, random)](double time_s) mutable {
        return model.read(motion, time_s);
      };
    case SensorType::wheels:
      return [&, model = EncoderModel(scenario.drive, scenario.track_factor, real.wheels, random)](
                 double time_s) { return model.read(motion, time_s); };
    case SensorType::range:
      return [&, &ground = world(), mount = real.mount, random](double time_s) mutable {
        return read_range(ground, mount, motion, time_s, random);
      };
    case SensorType::flow:
      return [&, model = FlowChipModel(real, simulated.chip, random)](double time_s) mutable {
        return model.read(motion, time_s);
      };
    case SensorType::command:
      return [&](double time_s) { return CommandReading{motion.command_m_s(time_s)}; };
    default:
      throw Error("sensor \"" + real.name + "\": the simulator has no sensor of this type");
  }
}

}  // namespace

void simulate(const Scenario& scenario, std::uint64_t seed,
              const std::function<void(const Sample&)>& receive) {
  struct Stream {
    std::size_t sensor = 0;
    Instrument read;
    std::int64_t taken = 0;
  };
  const Motion motion(scenario.manoeuvres, scenario.rocking_rad);
  // A world takes longer to make than a whole log of IMU and wheels, which need none.
  std::optional<World> made;
  const auto world = [&]() -> const World& {
    return made ? *made : made.emplace(seed, scenario.scenery, motion.route_m());
  };
  std::vector<Stream> streams;
  for (std::size_t index = 0; index < scenario.sensors.size(); ++index) {
    const Random random(seed, kFirstSensorStream + index);
    streams.push_back({index, make_instrument(scenario, scenario.sensors[index], world, motion, random)});
  }

  const auto due_s = [&](const Stream& stream) {
    return stream.taken / scenario.sensors[stream.sensor].rate_hz;
  };
  const auto stamp_ns = [&](const Stream& stream) {
    return kStartNs + std::llround(1e9 * (due_s(stream) + scenario.sensors[stream.sensor].latency_s));
  };
  while (!streams.empty()) {
    const auto next = std::min_element(streams.begin(), streams.end(), [&](const Stream& a, const Stream& b) {
      return stamp_ns(a) < stamp_ns(b);
    });
    receive({next->sensor, stamp_ns(*next), next->read(due_s(*next))});
    ++next->taken;
    if (due_s(*next) > motion.duration_s()) streams.erase(next);
  }
}

}  // namespace treadlight::sim
