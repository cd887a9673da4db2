#pragma once

#include "host/vision/side/tile_classifier.h"
#include "host/vision/sight.h"

namespace treadlight {

/// A classifier that has learnt from the vectors that travel and rest should give this camera, by its mount
/// and its lens alone.
TileClassifier classifier_from_mount(const Sight& sight);

}  // namespace treadlight
