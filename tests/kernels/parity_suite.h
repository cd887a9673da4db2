#pragma once

// The tests that every back end must pass: the same results as the reference, on awkward input. Link
// treadlight_parity, and instantiate with
//
//     INSTANTIATE_TEST_SUITE_P(Gpu, Parity, testing::Values(BackendCase{"cuda", factory}),
//     backend_case_name);

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <ostream>
#include <string>

#include "host/kernels/backend.h"
#include "tests/kernels/reference_backend.h"

namespace treadlight {

struct BackendOrSkip {
  std::unique_ptr<Backend> backend;
  std::string skip_reason;  ///< why there is no back end
};

struct BackendCase {
  std::string name;                     ///< letters, digits and underscores
  std::function<BackendOrSkip()> make;  ///< called at the start of each test
};

inline std::ostream& operator<<(std::ostream& out, const BackendCase& tested) { return out << tested.name; }

inline std::string backend_case_name(const testing::TestParamInfo<BackendCase>& info) {
  return info.param.name;
}

class Parity : public testing::TestWithParam<BackendCase> {
 protected:
  void SetUp() override {
    BackendOrSkip made = GetParam().make();
    if (!made.backend) GTEST_SKIP() << made.skip_reason;
    tested_ = std::move(made.backend);
  }

  std::unique_ptr<Backend> tested_;
  std::unique_ptr<Backend> reference_ = make_reference_backend();
};

}  // namespace treadlight
