#include "cuda/cuda_backend.h"
#include "tests/kernels/parity_suite.h"

namespace treadlight {
namespace {

BackendOrSkip real_gpu() {
  try {
    return {make_cuda_backend(), {}};
  } catch (const BackendFault& fault) {
    return {nullptr, fault.what()};
  }
}

INSTANTIATE_TEST_SUITE_P(Gpu, Parity, testing::Values(BackendCase{"cuda", real_gpu}), backend_case_name);

}  // namespace
}  // namespace treadlight
