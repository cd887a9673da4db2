#include "fusion/mouse/local_fit.h"

#include <algorithm>
#include <cmath>

namespace treadlight {
namespace {

constexpr double kLowestM = 0.02;
constexpr double kRungRatio = 1.15;
constexpr double kKernelRungs = 2;    // a point this far from a rung has no say in it
constexpr double kMemoryPoints = 12;  // short enough to follow a change of surface
constexpr double kSlopeDoubt = 0.05;  // in rungs squared: points all at one height give a level line

double place_of(double height_m) {
  const double place = std::log(std::max(height_m, kLowestM) / kLowestM) / std::log(kRungRatio);
  return std::min(place, LocalFit::kRungs - 1.0);
}

double tricube(double offset) { return std::pow(std::max(0.0, 1 - std::pow(std::abs(offset), 3)), 3); }

}  // namespace

double LocalFit::height_of(std::size_t rung) { return kLowestM * std::pow(kRungRatio, rung); }

double LocalFit::Line::at(double offset) const {
  if (weight <= 0) return 0;
  const double slope = (xy - x * y / weight) / (xx - x * x / weight + kSlopeDoubt);
  return y / weight + slope * (offset - x / weight);
}

void LocalFit::add(double height_m, double value) {
  const double place = place_of(height_m);
  for (std::size_t rung = 0; rung < kRungs; ++rung) {
    const double offset = place - static_cast<double>(rung);
    const double weight = tricube(offset / kKernelRungs);
    const double kept = 1 - weight / kMemoryPoints;
    Line& line = lines_[rung];
    line = {kept * line.weight + weight, kept * line.x + weight * offset,
            kept * line.xx + weight * offset * offset, kept * line.y + weight * value,
            kept * line.xy + weight * offset * value};
  }
}

LocalFit::Local LocalFit::at(double height_m) const {
  const double place = place_of(height_m);
  const std::size_t below = std::min(static_cast<std::size_t>(place), kRungs - 2);
  Local local;
  for (const std::size_t rung : {below, below + 1}) {
    const double offset = place - static_cast<double>(rung);
    const double points = (1 - std::abs(offset)) * lines_[rung].weight;
    local.value += points * lines_[rung].at(offset);
    local.points += points;
  }
  if (local.points > 0) local.value /= local.points;
  return local;
}

void LocalFit::restore(std::size_t rung, const Local& local) {
  const double weight = std::min(local.points, kMemoryPoints);
  lines_[rung] = {weight, 0, 0, weight * local.value, 0};
}

}  // namespace treadlight
