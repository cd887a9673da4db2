// Parity of the kernels that make pictures, and of the argument checks.

#include <cmath>
#include <limits>

#include "host/kernels/argument_checks.h"
#include "tests/kernels/parity_suite.h"
#include "tests/kernels/test_pictures.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kInfinity = std::numeric_limits<float>::infinity();

/// Smaller than any filter, on both sides of a vector's or a tile's width, and several tiles.
constexpr Size kSizes[] = {{1, 1}, {2, 3}, {3, 2}, {1, 19}, {21, 1}, {32, 8}, {33, 17}, {63, 5}, {131, 43}};

/// Runs `kernel` on both back ends, into a picture of `size` that starts as noise.
void expect_same_picture(Backend& tested, Backend& reference, Size size,
                         const std::function<void(Backend&, Image&)>& kernel) {
  const auto run = [&](Backend& backend) {
    const auto result = uploaded(backend, noise_picture(size, 99));
    kernel(backend, *result);
    return downloaded(backend, *result);
  };
  const GreyImage actual = run(tested);
  const GreyImage expected = run(reference);
  ASSERT_TRUE(size_of(actual) == size);
  ASSERT_EQ(actual.pixels.size(), expected.pixels.size());
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      ASSERT_EQ(pixel(actual, x, y), pixel(expected, x, y))
          << "at " << x << ", " << y << " of " << size.width << "x" << size.height;
    }
  }
}

TEST_P(Parity, UploadConvertsEveryFormatAtOddStridesAndAddresses) {
  const std::pair<PixelFormat, int> formats[] = {
      {PixelFormat::grey8, 8},  {PixelFormat::grey16, 8}, {PixelFormat::grey16, 2}, {PixelFormat::yuyv, 8},
      {PixelFormat::uyvy, 8},   {PixelFormat::nv12, 8},   {PixelFormat::rgb8, 8},   {PixelFormat::bgr8, 8},
      {PixelFormat::bayer8, 8}, {PixelFormat::bayer16, 7}};
  for (const auto& [format, shift_bits] : formats) {
    for (const Size size : kSizes) {
      SCOPED_TRACE("format " + std::to_string(static_cast<int>(format)));
      const int row_bytes = size.width * bytes_per_pixel(format);
      const int stride = row_bytes + size.height % 4;
      // The last row has no padding, so that the sanitizer sees a read past it.
      const auto bytes = random_bytes(1 + stride * (size.height - 1) + row_bytes, 1);
      const ImageView view{bytes.data() + 1, size.width, size.height, stride, format, shift_bits};
      expect_same_picture(*tested_, *reference_, size,
                          [&](Backend& backend, Image& grey) { backend.upload(view, grey); });
    }
  }
}

TEST_P(Parity, SourceMayChangeAsSoonAsUploadReturns) {
  const Size size{45, 12};
  GreyImage frame = noise_picture(size, 1);
  const auto first = uploaded(*tested_, frame);
  for (std::uint8_t& level : frame.pixels) level = 7;
  const auto second = uploaded(*tested_, frame);
  EXPECT_EQ(downloaded(*tested_, *first).pixels, noise_picture(size, 1).pixels);
  EXPECT_EQ(downloaded(*tested_, *second).pixels, frame.pixels);
}

TEST_P(Parity, CopyKeepsEveryPixel) {
  for (const Size size : kSizes) {
    const auto copy = tested_->make_image(size);
    tested_->copy(*uploaded(*tested_, noise_picture(size, 2)), *copy);
    EXPECT_EQ(downloaded(*tested_, *copy).pixels, noise_picture(size, 2).pixels);
  }
}

TEST_P(Parity, HalveIsExact) {
  for (const Size size : kSizes) {
    for (const GreyImage& source : {noise_picture(size, 3), draw(size, [](int, int) { return 255; })}) {
      expect_same_picture(*tested_, *reference_, half_size(size), [&](Backend& backend, Image& half) {
        backend.halve(*uploaded(backend, source), half);
      });
    }
  }
}

TEST_P(Parity, RemapIsExactInsideOutsideAndAtNan) {
  for (const Size source_size : {Size{1, 1}, Size{2, 5}, Size{64, 30}, Size{75, 41}}) {
    const auto width = static_cast<float>(source_size.width);
    const auto height = static_cast<float>(source_size.height);
    for (const Size size : {Size{3, 2}, Size{67, 19}}) {
      const auto jitter = random_bytes(static_cast<std::size_t>(2) * size.width * size.height, 4);
      std::vector<Point> scattered;
      std::vector<Point> band;
      for (int i = 0; i < size.width * size.height; ++i) {
        const int row = i / size.width;
        const auto x = static_cast<float>(i % size.width);
        scattered.push_back(
            {(jitter[2 * i] / 211.0F - 0.1F) * width, (jitter[2 * i + 1] / 211.0F - 0.1F) * height});
        band.push_back({0.93F * x + 0.2F, 0.4F * height + 0.31F * static_cast<float>(row) + 0.07F * x});
      }
      scattered[0] = {kNan, kNan};
      scattered[1] = {kInfinity, -kInfinity};
      scattered[2] = {width - 1, height - 1};
      for (const auto* sources : {&scattered, &band}) {
        expect_same_picture(*tested_, *reference_, size, [&](Backend& backend, Image& result) {
          backend.remap(*uploaded(backend, noise_picture(source_size, 5)),
                        *backend.make_table(size, source_size, *sources), result);
        });
      }
    }
  }
}

TEST_P(Parity, WarpIsExactForAnyHomography) {
  const Homography homographies[] = {{1, 0, 0, 0, 1, 0, 0, 0, 1},
                                     {0.998F, -0.06F, 2.3F, 0.06F, 0.998F, -1.7F, 0, 0, 1},
                                     {-0.7F, 0.72F, 40.1F, -0.72F, -0.7F, 55.5F, 0, 0, 1},
                                     {5.1F, 0, -9, 0, 3.3F, 1, 0, 0, 2},
                                     {1.1F, 0.1F, -3.3F, -0.05F, 0.9F, 4.4F, 0.002F, -0.003F, 1},
                                     {-1, 0, 20, 0, -1, 9, -0.0625F, 0, 1},  // the depth passes through zero
                                     {1e30F, 0, 0, 0, 1, kInfinity, 0, 0, 1e-30F},
                                     {1, 0, kNan, 0, 1, 0, 0, 0, 1},
                                     {}};
  const std::pair<Size, Size> sizes[] = {{{1, 1}, {3, 2}}, {{64, 32}, {64, 32}}, {{75, 41}, {83, 37}}};
  for (const Homography& homography : homographies) {
    for (const auto& [source_size, size] : sizes) {
      const GreyImage source = noise_picture(source_size, 6);
      expect_same_picture(*tested_, *reference_, size, [&](Backend& backend, Image& result) {
        backend.warp(*uploaded(backend, source), homography, result);
      });
    }
  }
}

TEST_P(Parity, NormaliseIsExactFromFlatToHarsh) {
  for (const Size size : kSizes) {
    const GreyImage noise = noise_picture(size, 7);
    const GreyImage mask = draw(size, [&](int x, int y) { return pixel(noise, x, y) % 3 * 100; });
    const GreyImage sources[] = {
        noise, draw(size, [&](int x, int y) { return 90 + pixel(noise, x, y) % (1 + x / 20); }),
        draw(size, [](int x, int y) { return (x + y) % 2 * 255; }),
        draw(size, [](int x, int y) { return x % 19 == 9 && y % 13 == 4 ? 0 : 255; })};
    for (const GreyImage& source : sources) {
      expect_same_picture(*tested_, *reference_, size, [&](Backend& backend, Image& texture) {
        backend.normalise(*uploaded(backend, source), nullptr, texture);
      });
    }
    expect_same_picture(*tested_, *reference_, size, [&](Backend& backend, Image& texture) {
      backend.normalise(*uploaded(backend, noise), uploaded(backend, mask).get(), texture);
    });
  }
}

TEST_P(Parity, FixedStepsSeeEachNewFrame) {
  const Size size{50, 30};
  for (const int frames : {1, 3}) {
    expect_same_picture(*tested_, *reference_, half_size(size), [&](Backend& backend, Image& texture) {
      static const char keys[4] = {};
      const Pyramid pyramid = make_pyramid(backend, size, 2);
      for (int frame = 0; frame < frames; ++frame) {
        backend.upload(noise_picture(size, frame).view(), *pyramid[0]);
        backend.run_fixed(&keys[frames], [&] {
          backend.halve(*pyramid[0], *pyramid[1]);
          backend.normalise(*pyramid[1], nullptr, texture);
        });
      }
    });
  }
}

TEST_P(Parity, MisuseIsAnErrorAndLeavesTheBackEndWorking) {
  Backend& backend = *tested_;
  const GreyImage picture = noise_picture({20, 10}, 8);
  const Pyramid pyramid = uploaded_pyramid(backend, picture, 2);
  Image& full = *pyramid[0];
  Image& half = *pyramid[1];
  std::vector<Corner> corners;
  std::vector<PatchMatch> matches;
  std::vector<Track> tracks;
  std::vector<AlignmentSums> cells;
  FlowField flow;
  const FlowField hollow{{20, 10}, {}, {}, {}};
  const std::uint8_t* data = picture.pixels.data();
  const std::function<void()> misuses[] = {
      [&] {
        backend.make_image({0, 5});
      },
      [&] {
        backend.make_image({5, kMaxPicturePx + 1});
      },
      [&] {
        backend.make_table({2, 2}, {2, 2}, std::vector<Point>(3));
      },
      [&] { backend.upload(picture.view(), half); },
      [&] {
        backend.upload({nullptr, 20, 10, 20}, full);
      },
      [&] {
        backend.upload({data, 20, 10, 20, PixelFormat::rgb8}, full);
      },
      [&] {
        backend.upload({data, 10, 5, 20, PixelFormat::grey16, 9}, half);
      },
      [&] { backend.copy(full, half); },
      [&] { backend.halve(half, full); },
      [&] {
        backend.remap(full, *backend.make_table({10, 5}, {9, 9}, std::vector<Point>(50)), half);
      },
      [&] { backend.warp(full, {}, full); },
      [&] {
        backend.normalise(full, &half, *backend.make_image({20, 10}));
      },
      [&] {
        backend.corners(full, {CornerScore::harris, {}, 3}, corners);
      },
      [&] {
        backend.search(full, full, {65, 3}, {}, matches);
      },
      [&] { backend.track(pyramid, pyramid, {33}, {}, tracks); },
      [&] { backend.track(pyramid, {}, {}, {}, tracks); },
      [&] { backend.align(full, half, 4, cells); },
      [&] { backend.align(full, full, 33, cells); },
      [&] { backend.dense_flow(full, half, FlowPreset::fast, nullptr, flow); },
      [&] { backend.dense_flow(full, full, FlowPreset::fast, &hollow, flow); }};
  for (const auto& misuse : misuses) EXPECT_THROW(misuse(), Error) << "misuse " << &misuse - misuses;
  EXPECT_EQ(downloaded(backend, full).pixels, picture.pixels);
}

}  // namespace
}  // namespace treadlight
