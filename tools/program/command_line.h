#pragma once

namespace treadlight {

/// The whole program. It gives the exit status, and reports any failure as one line on standard error.
int run_command_line(int argc, const char* const* argv);

}  // namespace treadlight
