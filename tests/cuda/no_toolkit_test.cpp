// Linked as a build without the CUDA toolkit is.

#include <gmock/gmock.h>

#include "host/backends.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

TEST(WithoutTheToolkit, AutoTakesTheCpuAndSaysWhyAndCudaIsAnError) {
  const OpenedBackend opened = open_backend(BackendChoice::automatic);
  EXPECT_STREQ(opened.backend->name(), "cpu");
  EXPECT_THAT(opened.note, testing::HasSubstr("built without the CUDA toolkit"));
  EXPECT_THROW(open_backend(BackendChoice::cuda), Error);
}

}  // namespace
}  // namespace treadlight
