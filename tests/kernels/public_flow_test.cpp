#include <gtest/gtest.h>

#include "tests/kernels/test_pictures.h"
#include "treadlight/error.h"
#include "treadlight/flow.h"

namespace treadlight {
namespace {

TEST(PublicFlow, TakesAnyPixelFormatAndAnInitialField) {
  const Size size{100, 60};
  const GreyImage from = Waves(1).picture(size);
  const GreyImage to = Waves(1).picture(size, {40, 0});
  const GreyImage to_yuyv = draw({2 * size.width, size.height},
                                 [&](int x, int y) { return x % 2 == 0 ? pixel(to, x / 2, y) : 128; });
  const FlowField guess{
      size, std::vector<float>(from.pixels.size(), 38), std::vector<float>(from.pixels.size(), 1), {}};

  const FlowResult result = dense_flow(
      from.view(), {to_yuyv.pixels.data(), size.width, size.height, to_yuyv.width, PixelFormat::yuyv},
      {FlowPreset::fast, BackendChoice::cpu, &guess});

  const int centre = 30 * size.width + 30;
  EXPECT_EQ(result.backend, "cpu");
  EXPECT_NEAR(result.field.u_px.at(centre), 40, 0.1);
  EXPECT_NEAR(result.field.v_px.at(centre), 0, 0.1);
  EXPECT_GT(result.field.confidence.at(centre), 0.9);
}

TEST(PublicFlow, EmptyOrUnequalPicturesAreAnError) {
  const GreyImage picture = noise_picture({9, 9}, 1);
  EXPECT_THROW(dense_flow(picture.view(), {}), Error);
  EXPECT_THROW(dense_flow(picture.view(), noise_picture({9, 8}, 1).view()), Error);
}

}  // namespace
}  // namespace treadlight
