// The whole program with the emulator as its GPU.

#include <fmt/format.h>

#include "tests/cuda/emulator/emulator.h"
#include "tools/program/command_line.h"

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): only if stderr cannot be written
  namespace emulator = treadlight::emulator;
  const int status = treadlight::run_command_line(argc, argv);
  const emulator::Counters counted = emulator::take_counters();
  if (status == 0 && counted.calls > 0) {
    fmt::print(stderr, "Emulated GPU: {} kernels in {} launches, {} uploads, {} waits, {} allocations\n",
               counted.kernels, counted.launches, counted.uploads, counted.synchronisations,
               counted.allocations);
  }
  // After a faulty kernel the program goes on with the CPU, and its results would hide the fault.
  if (emulator::complaint().empty()) return status;
  fmt::print(stderr, "The emulator found a fault: {}\n", emulator::complaint());
  return 1;
}
