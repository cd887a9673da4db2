#include "fusion/mouse/multi_focal.h"

#include <algorithm>
#include <cmath>

#include "fusion/mouse/quadratic_fit.h"

namespace treadlight {
namespace {

constexpr double kFaintestQuality = 0.02;
constexpr double kFarthestBeyondLenses = 1.5;  // a ratio of heights

}  // namespace

std::vector<std::size_t> chips_of_unit(const Rig& rig, std::size_t sensor) {
  const std::string& group = rig.sensors[sensor].flow.group;
  if (group.empty()) return {sensor};
  std::vector<std::size_t> chips;
  for (std::size_t i = 0; i < rig.sensors.size(); ++i) {
    if (rig.sensors[i].type == SensorType::flow && rig.sensors[i].flow.group == group) chips.push_back(i);
  }
  return chips;
}

std::optional<double> height_from_focus(const std::vector<FocusedChip>& chips) {
  // A bell's logarithm is a parabola. Faint chips have the noisiest logarithms, and count least.
  QuadraticFit bell;
  double nearest = HUGE_VAL;
  double farthest = -HUGE_VAL;
  for (const FocusedChip& chip : chips) {
    if (chip.quality < kFaintestQuality) continue;
    const double place = std::log(chip.focus_m);
    bell.add(place, std::log(chip.quality), chip.quality * chip.quality);
    nearest = std::min(nearest, place);
    farthest = std::max(farthest, place);
  }
  if (!(farthest > nearest)) return std::nullopt;

  const Vector3 terms = bell.solve(0);
  if (!(terms[2] < 0)) return std::exp(bell.mean_x());
  const double beyond = std::log(kFarthestBeyondLenses);
  return std::exp(std::clamp(-terms[1] / (2 * terms[2]), nearest - beyond, farthest + beyond));
}

}  // namespace treadlight
