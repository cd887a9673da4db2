#pragma once

// What Horn-Schunck flow works on, and in which order. It is made with a back end's other kernels, so all
// back ends share it.

#include <memory>
#include <vector>

#include "host/kernels/backend.h"

namespace treadlight {

constexpr int kMaxFlowSweeps = 8;

struct FlowLevel {
  Size size;
  float scale = 1;  ///< pixel (x, y) of the full picture lies at (x * scale, y * scale)
  int warps = 0;
  int sweeps = 0;               ///< for each warp: 4 or 8
  const Image* grey = nullptr;  ///< the first picture; its edges weaken the links
  const Image* from = nullptr;  ///< both pictures normalised, which is what makes the flow blind to lighting
  const Image* to = nullptr;
};

/// Keeps its pictures between calls, so it must be destroyed before the back end that made them.
class FlowPyramid {
 public:
  /// Returns the levels, the full size first; solve them from the last. They point into this object and to
  /// `from`. With an initial field there are fewer, since it takes the place of the coarsest.
  const std::vector<FlowLevel>& fill(Backend& backend, const Image& from, const Image& to, FlowPreset preset,
                                     bool has_initial);

  /// Each level's scale over that of the one before it.
  float step() const { return step_; }

 private:
  /// One picture at every scale. Level 0's grey is the caller's.
  struct Scales {
    Pyramid greys;
    Pyramid textures;
  };

  void allocate(Backend& backend, Size size, FlowPreset preset);
  void shrink(Backend& backend, const Image& picture, Scales& scales);

  Size size_;
  FlowPreset preset_ = FlowPreset::fast;
  float step_ = 0;
  int levels_per_octave_ = 1;
  std::unique_ptr<Image> enlarged_;
  Scales from_;
  Scales to_;
  std::vector<FlowLevel> levels_;
};

/// The flow that the coarsest level starts from at (x, y): zero where `initial` is null or has no sane value.
Point starting_flow(const FlowField* initial, const FlowLevel& level, int x, int y);

/// Gives `flow` this size. It may be the initial field, which then keeps its values.
void resize_field(FlowField& flow, Size size);

}  // namespace treadlight
