#pragma once

#include <array>
#include <memory>
#include <vector>

#include "cuda/buffers.h"
#include "cuda/flow_kernels.h"
#include "host/kernels/flow_pyramid.h"

namespace treadlight::cuda {

/// Horn-Schunck flow for one size and preset. A solution's hundred or more kernels are launched as one graph.
class FlowSolver {
 public:
  /// `backend` is the one that works on `stream`.
  FlowSolver(Backend& backend, Stream& stream, Size size, FlowPreset preset);

  bool serves(Size size, FlowPreset preset) const { return size == from_->size() && preset == preset_; }

  void solve(const Image& from, const Image& to, const FlowField* initial, FlowField& flow);

 private:
  void queue_levels(const std::vector<FlowLevel>& levels, const Flow& start, float* planes);

  Backend& backend_;
  Stream& stream_;
  FlowPreset preset_;
  // A graph holds addresses, so it works on copies of whichever pictures the caller has.
  std::unique_ptr<Image> from_;
  std::unique_ptr<Image> to_;
  FlowPyramid pyramid_;
  std::array<FlowLevel, 2> coarsest_;  ///< without an initial field, and with one
  Stream::Memory flow_;
  Stream::Memory spare_flow_;
  Stream::Memory equations_;
  Stream::Memory links_;
  Stream::Memory differences_;
  MappedBuffer start_;
  MappedBuffer planes_;
};

}  // namespace treadlight::cuda
