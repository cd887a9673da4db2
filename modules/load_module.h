#pragma once

#include <string>

namespace treadlight {

/// The address of the `extern "C"` function `symbol` in the module `name`, which stays loaded for good.
///
/// A module holds code whose libraries are too costly to load at every start. It is NAME.so, in
/// $TREADLIGHT_MODULE_DIR if that is set, and else in lib/treadlight beside the program or library that holds
/// this code, or beside its folder. Throws Error, with `purpose` (such as "reading a video file") as the
/// text's subject.
void* load_module(const std::string& name, const std::string& symbol, const std::string& purpose);

}  // namespace treadlight
