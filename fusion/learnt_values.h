#pragma once

#include <string>

#include "treadlight/error.h"

namespace treadlight {

inline Error unfit_learnt(const std::string& name) {
  return Error("learnt value " + name +
               " does not fit this rig; leave it out, or take it from a run of this robot");
}

}  // namespace treadlight
