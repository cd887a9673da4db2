// The parity suite on each instruction set that the kernels were compiled for.

#include <hwy/targets.h>

#include <algorithm>
#include <cctype>

#include "tests/kernels/parity_suite.h"

namespace treadlight {
namespace {

/// Gives dispatch back to the processor after each test.
class RestoreDispatch : public testing::EmptyTestEventListener {
  void OnTestEnd(const testing::TestInfo& /*test*/) override { hwy::SetSupportedTargetsForTest(0); }
};

std::vector<BackendCase> highway_targets() {
  testing::UnitTest::GetInstance()->listeners().Append(new RestoreDispatch);
  std::vector<BackendCase> cases;
  for (std::int64_t left = HWY_TARGETS; left != 0; left &= left - 1) {
    const std::int64_t target = left & -left;
    std::string name = hwy::TargetName(target);
    std::replace_if(
        name.begin(), name.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
    cases.push_back({name, [target, name]() -> BackendOrSkip {
                       // Emulation runs anywhere, but a Highway built without it does not list it.
                       if (((hwy::SupportedTargets() | HWY_EMU128) & target) == 0) {
                         return {nullptr, "this processor has no " + name};
                       }
                       hwy::SetSupportedTargetsForTest(target);
                       return {make_cpu_backend(), {}};
                     }});
  }
  return cases;
}

INSTANTIATE_TEST_SUITE_P(Highway, Parity, testing::ValuesIn(highway_targets()), backend_case_name);

}  // namespace
}  // namespace treadlight
