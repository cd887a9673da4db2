#pragma once

// What the program asks of the module that links OpenCV.

#include <vector>

#include "host/kernels/kernel_types.h"
#include "treadlight/image.h"

namespace treadlight {

/// Every call throws BackendFault if OpenCV fails.
class OpenCvFlow {
 public:
  virtual ~OpenCvFlow() = default;

  /// Why the work runs on the CPU, or empty if it runs in cudaoptflow.
  virtual const char* why_not_gpu() const = 0;

  /// Pyramidal Lucas-Kanade, on pyramids of OpenCV's own. Sets each track's `found` and `to`.
  virtual void track(const GreyImage& from, const GreyImage& to, const TrackOptions& options,
                     const std::vector<TrackQuery>& queries, std::vector<Track>& tracks) = 0;

  /// Farneback's method. `flow` has the pictures' size; if `from_initial`, it holds the field to start from.
  virtual void dense_flow(const GreyImage& from, const GreyImage& to, FlowPreset preset, bool from_initial,
                          FlowField& flow) = 0;

  /// Sets the confidence, as Horn-Schunck's is defined, from the two normalised pictures.
  virtual void rate(const GreyImage& from_texture, const GreyImage& to_texture, FlowField& flow) = 0;
};

/// The caller owns the result.
extern "C" OpenCvFlow* treadlight_make_opencv_flow();

}  // namespace treadlight
