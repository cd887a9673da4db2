#pragma once

#include <string>
#include <vector>

namespace treadlight {

struct GuessedRig {
  /// A commented rig file. It names no file outside the log, so it works wherever it is saved.
  std::string text;
  std::vector<std::string> guesses;     ///< what the log did not tell, a line each; `text` marks them too
  std::vector<std::string> warnings{};  ///< about the log, such as a bag that was cut short
};

/// The rig that `treadlight init` writes. Throws Error if the log holds no sensor that can be used.
GuessedRig guess_rig(const std::string& log);

}  // namespace treadlight
