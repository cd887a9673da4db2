#pragma once

#include <string>

#include "treadlight/flow_field.h"
#include "treadlight/image.h"
#include "treadlight/odometer.h"

namespace treadlight {

struct FlowOptions {
  FlowPreset preset = FlowPreset::fast;
  BackendChoice backend = BackendChoice::automatic;
  const FlowField* initial = nullptr;  ///< a guess that is good to a few pixels, or null
};

struct FlowResult {
  FlowField field;
  std::string backend;       ///< the one that did the work
  std::string backend_note;  ///< why it is not the GPU, or empty
};

/// Dense Horn-Schunck flow between two pictures of one size, in any pixel format. Each call opens its own
/// back end, so calls may run on several threads. Throws Error.
FlowResult dense_flow(const ImageView& from, const ImageView& to, const FlowOptions& options = {});

}  // namespace treadlight
