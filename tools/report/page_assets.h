#pragma once

namespace treadlight {

// The build makes these from the files in page/.
extern const char* const kPageStyle;
extern const char* const kPageScript;

}  // namespace treadlight
