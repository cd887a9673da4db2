#pragma once

#include <memory>

#include "fusion/estimator.h"

namespace treadlight {

/// The estimator that the rig names, starting from `learnt` and from the rig's own learnt values.
/// Throws Error for a value that does not fit the rig, or a name in the rig that nothing learns.
std::unique_ptr<Estimator> open_estimator(const Rig& rig, Learnt learnt);

}  // namespace treadlight
