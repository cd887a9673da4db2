#include "cuda/cuda_backend.h"
#include "tests/cuda/emulator/emulator.h"
#include "tests/kernels/parity_suite.h"

namespace treadlight {
namespace {

BackendCase emulated(const char* name, emulator::Settings settings) {
  return {name, [settings]() -> BackendOrSkip {
            emulator::reset(settings);
            return {make_cuda_backend(), {}};
          }};
}

INSTANTIATE_TEST_SUITE_P(Emulator, Parity,
                         testing::Values(emulated("forward", {emulator::Order::forward, false}),
                                         emulated("reverse_integrated", {emulator::Order::reverse, true}),
                                         emulated("shuffled", {emulator::Order::shuffled, false})),
                         backend_case_name);

}  // namespace
}  // namespace treadlight
