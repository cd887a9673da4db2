// Pushes ten seconds of made-up gyro and wheel readings, and prints the pose.
// Usage: drive_an_arc rigs/two-wheels.yaml

#include <treadlight/odometer.h>

#include <cstdio>

int main(int argc, char** argv) try {
  const treadlight::Rig rig = treadlight::load_rig(argc > 1 ? argv[1] : "rigs/two-wheels.yaml");
  treadlight::Odometer odometer(rig);
  const std::size_t imu = treadlight::sensor_index(rig, "imu");
  const std::size_t wheels = treadlight::sensor_index(rig, "wheels");

  treadlight::State state;
  for (std::int64_t time_ns = 0; time_ns <= 10'000'000'000; time_ns += 10'000'000) {
    const treadlight::ImuReading turning{treadlight::Vector3{0, 0, 0.1}, std::nullopt};  // rad/s
    const treadlight::WheelReading rolling{{0.48, 0.52}, 2, std::nullopt};               // m/s
    odometer.push({imu, time_ns, turning});
    state = odometer.push({wheels, time_ns, rolling}).value_or(state);
  }
  std::printf("x %.2f m, y %.2f m, slip %.1f\n", state.position_m[0], state.position_m[1], state.slip);
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
