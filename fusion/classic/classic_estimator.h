#pragma once

#include <memory>

#include "fusion/estimator.h"

namespace treadlight {

/// The `classic` estimator: the direct dead reckoning of the papers in docs/methods.md, chosen by the rig's
/// sensors. Throws Error for a learnt value that does not fit the rig.
std::unique_ptr<Estimator> make_classic_estimator(const Rig& rig, const Learnt& learnt);

}  // namespace treadlight
