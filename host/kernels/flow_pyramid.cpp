#include "host/kernels/flow_pyramid.h"

#include <algorithm>
#include <cmath>

#include "host/kernels/argument_checks.h"

namespace treadlight {
namespace {

constexpr float kHalfOctave = 0.70710678F;
/// Below this, a level is all edge.
constexpr int kLeastLevelPx = 10;
constexpr int kOctavesWithInitial = 3;

FlowLevel scheduled(FlowPreset preset, int index) {
  FlowLevel level;
  // Three quarters of the pixels are on the full-size level, so that is where `fast` saves.
  level.warps = preset == FlowPreset::fast ? std::min(index + 1, 4) : 4;
  level.sweeps = preset == FlowPreset::fast && index == 0 ? kMaxFlowSweeps / 2 : kMaxFlowSweeps;
  return level;
}

int enlarged_px(int pixels) { return static_cast<int>(static_cast<float>(pixels - 1) / kHalfOctave) + 1; }

}  // namespace

void FlowPyramid::allocate(Backend& backend, Size size, FlowPreset preset) {
  size_ = {};
  levels_per_octave_ = preset == FlowPreset::fast ? 1 : 2;
  step_ = preset == FlowPreset::fast ? 0.5F : kHalfOctave;
  std::vector<Size> sizes{size};
  enlarged_.reset();
  if (levels_per_octave_ == 2) {
    enlarged_ = backend.make_image({enlarged_px(size.width), enlarged_px(size.height)});
    sizes.push_back(half_size(enlarged_->size()));
  }
  while (true) {
    const Size next = half_size(sizes[sizes.size() - levels_per_octave_]);
    if (std::min(next.width, next.height) < kLeastLevelPx) break;
    sizes.push_back(next);
  }
  for (Scales* scales : {&from_, &to_}) {
    *scales = {};
    for (const Size level : sizes) {
      scales->greys.push_back(scales->greys.empty() ? nullptr : backend.make_image(level));
      scales->textures.push_back(backend.make_image(level));
    }
  }
  levels_.reserve(sizes.size());
  size_ = size;
  preset_ = preset;
}

void FlowPyramid::shrink(Backend& backend, const Image& picture, Scales& scales) {
  backend.normalise(picture, nullptr, *scales.textures[0]);
  for (int index = 1; index < static_cast<int>(levels_.size()); ++index) {
    const int parent = index - levels_per_octave_;
    if (parent < 0) {
      // Half an octave up and a whole one down blurs just enough for the level between.
      backend.warp(picture, {kHalfOctave, 0, 0, 0, kHalfOctave, 0, 0, 0, 1}, *enlarged_);
      backend.halve(*enlarged_, *scales.greys[index]);
    } else {
      backend.halve(parent == 0 ? picture : *scales.greys[parent], *scales.greys[index]);
    }
    backend.normalise(*scales.greys[index], nullptr, *scales.textures[index]);
  }
}

const std::vector<FlowLevel>& FlowPyramid::fill(Backend& backend, const Image& from, const Image& to,
                                                FlowPreset preset, bool has_initial) {
  if (from.size() != size_ || preset != preset_) allocate(backend, from.size(), preset);
  int count = static_cast<int>(from_.textures.size());
  if (has_initial) count = std::min(count, kOctavesWithInitial * levels_per_octave_ + 1);
  levels_.clear();
  for (int index = 0; index < count; ++index) {
    FlowLevel level = scheduled(preset, index);
    level.size = from_.textures[index]->size();
    level.scale = index == 0 ? 1 : levels_.back().scale * step_;
    level.grey = index == 0 ? &from : from_.greys[index].get();
    level.from = from_.textures[index].get();
    level.to = to_.textures[index].get();
    levels_.push_back(level);
  }
  shrink(backend, from, from_);
  shrink(backend, to, to_);
  return levels_;
}

Point starting_flow(const FlowField* initial, const FlowLevel& level, int x, int y) {
  if (initial == nullptr) return {};
  const auto full = [&](int position, int count) {
    return std::min(static_cast<int>(std::lround(static_cast<float>(position) / level.scale)), count - 1);
  };
  const int index = full(y, initial->size.height) * initial->size.width + full(x, initial->size.width);
  const Point flow{initial->u_px[index], initial->v_px[index]};
  if (!(std::abs(flow.x) < kMaxPicturePx && std::abs(flow.y) < kMaxPicturePx)) return {};
  return {flow.x * level.scale, flow.y * level.scale};
}

void resize_field(FlowField& flow, Size size) {
  flow.size = size;
  for (auto* values : {&flow.u_px, &flow.v_px, &flow.confidence}) {
    values->resize(static_cast<std::size_t>(size.width) * size.height);
  }
}

}  // namespace treadlight
