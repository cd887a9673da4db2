// The CPU kernels on pictures whose true answer is known.

#include <gtest/gtest.h>

#include <cmath>

#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

constexpr Size kSize{128, 96};
constexpr Point kShifts[] = {{0.25F, -0.1F}, {-1.5F, 0.5F}, {2.7F, 3.35F}};

class Kernels : public testing::Test {
 protected:
  GreyImage texture(const GreyImage& picture, const GreyImage* mask = nullptr) {
    const auto result = cpu_->make_image(size_of(picture));
    cpu_->normalise(*uploaded(*cpu_, picture), mask != nullptr ? uploaded(*cpu_, *mask).get() : nullptr,
                    *result);
    return downloaded(*cpu_, *result);
  }

  std::vector<PatchMatch> search(const GreyImage& from, const GreyImage& to,
                                 const std::vector<PatchQuery>& queries) {
    std::vector<PatchMatch> matches;
    cpu_->search(*uploaded(*cpu_, from), *uploaded(*cpu_, to), {16, 16}, queries, matches);
    return matches;
  }

  std::vector<Track> track(const GreyImage& from, const GreyImage& to,
                           const std::vector<TrackQuery>& queries) {
    std::vector<Track> tracks;
    cpu_->track(uploaded_pyramid(*cpu_, from, 3), uploaded_pyramid(*cpu_, to, 3), {}, queries, tracks);
    return tracks;
  }

  /// The mean error of a grid of tracks, each of which must be near the truth.
  Point track_bias(const GreyImage& from, const GreyImage& to, Point shift, double tolerance_px) {
    std::vector<TrackQuery> queries;
    for (int y = 20; y < 76; y += 11) {
      for (int x = 20; x < 108; x += 11) {
        const Point point{static_cast<float>(x) * 1.01F, static_cast<float>(y) * 1.01F};
        queries.push_back({point, point});
      }
    }
    const auto tracks = track(from, to, queries);
    Point bias;
    for (std::size_t i = 0; i < queries.size(); ++i) {
      const Point error{tracks[i].to.x - queries[i].from.x - shift.x,
                        tracks[i].to.y - queries[i].from.y - shift.y};
      EXPECT_TRUE(tracks[i].found);
      EXPECT_LT(std::hypot(error.x, error.y), tolerance_px);
      bias = {bias.x + error.x / queries.size(), bias.y + error.y / queries.size()};
    }
    return bias;
  }

  std::unique_ptr<Backend> cpu_ = make_cpu_backend();
  Waves waves_{11};
};

double deviation(const GreyImage& picture, int left, int right) {
  double squares = 0;
  for (int y = 0; y < picture.height; ++y) {
    for (int x = left; x < right; ++x) squares += std::pow(pixel(picture, x, y) - kNeutralGrey, 2);
  }
  return std::sqrt(squares / (picture.height * (right - left)));
}

TEST_F(Kernels, BayerMosaicOfOneColourIsEvenGreyInEveryOrder) {
  for (int order = 0; order < 4; ++order) {
    const double colours[] = {200, 100, 100, 40};
    const GreyImage mosaic =
        draw({37, 10}, [&](int x, int y) { return colours[(y % 2 * 2 + x % 2) ^ order]; });
    ImageView view = mosaic.view();
    view.format = PixelFormat::bayer8;
    const auto grey = cpu_->make_image(size_of(mosaic));
    cpu_->upload(view, *grey);
    EXPECT_EQ(downloaded(*cpu_, *grey).pixels, std::vector<std::uint8_t>(370, (200 + 2 * 100 + 40) / 4));
  }
}

TEST_F(Kernels, TenBitWordsKeepTheirTopEightBitsAndSaturate) {
  const std::uint8_t words[] = {0x03, 0x00, 0x04, 0x02, 0xFF, 0x03, 0x00, 0x04};
  const auto grey = cpu_->make_image({4, 1});
  cpu_->upload({words, 4, 1, 8, PixelFormat::grey16, 2}, *grey);
  EXPECT_EQ(downloaded(*cpu_, *grey).pixels, (std::vector<std::uint8_t>{0, 129, 255, 255}));
}

TEST_F(Kernels, WarpByWholePixelsMovesThePictureAndFillsWithNeutralGrey) {
  const GreyImage source = noise_picture({41, 20}, 1);
  const auto moved = cpu_->make_image(size_of(source));
  cpu_->warp(*uploaded(*cpu_, source), {1, 0, 3, 0, 1, -2, 0, 0, 1}, *moved);
  const GreyImage expected = draw(size_of(source), [&](int x, int y) {
    return x > 37 || y < 2 ? kNeutralGrey : pixel(source, x + 3, y - 2);
  });
  EXPECT_EQ(downloaded(*cpu_, *moved).pixels, expected.pixels);
}

TEST_F(Kernels, NormaliseGivesFaintAndStrongTextureTheSameContrast) {
  for (const double contrast : {1.5, 8.0, 40.0}) {
    EXPECT_NEAR(deviation(texture(waves_.picture(kSize, {}, contrast)), 0, kSize.width), 37, 3) << contrast;
  }
}

TEST_F(Kernels, NormaliseLeavesBurntOutAndMaskedAreasNeutralAndMutesAShadowsEdge) {
  const GreyImage picture =
      draw(kSize, [&](int x, int y) { return x < 30 ? 255 : (x < 70 ? 180 : 50) + 3 * waves_.at(x, y); });
  const GreyImage mask = draw(kSize, [](int x, int) { return x < 110 ? 1 : 0; });
  const GreyImage result = texture(picture, &mask);
  EXPECT_EQ(deviation(result, 0, 26), 0);
  EXPECT_EQ(deviation(result, 110, 128), 0);
  EXPECT_LT(deviation(result, 62, 78), 1.1 * deviation(result, 80, 110));
}

TEST_F(Kernels, CornersOfASquareAreFoundAndItsSidesAreNot) {
  const GreyImage square =
      draw(kSize, [](int x, int y) { return x >= 20 && x <= 70 && y >= 25 && y <= 75 ? 200 : 30; });
  for (const CornerScore score : {CornerScore::harris, CornerScore::shi_tomasi}) {
    std::vector<Corner> corners;
    cpu_->corners(*uploaded(*cpu_, square), {score, {}, 16, 300, 0.01F}, corners);
    ASSERT_EQ(corners.size(), 4U);
    for (int i = 0; i < 4; ++i) {
      EXPECT_EQ(corners[i].position.x, i % 2 == 0 ? 20 : 70);
      EXPECT_EQ(corners[i].position.y, i < 2 ? 25 : 75);
    }
  }
}

TEST_F(Kernels, SearchFindsAFractionOfAPixelDespiteGainAndOffset) {
  std::vector<PatchQuery> queries;
  for (int x = 10; x < 100; x += 9) queries.push_back({x, x / 2 + 5, {x - 6, x / 2 - 1, 28, 28}});
  for (const Point shift : kShifts) {
    for (const PatchMatch& match :
         search(waves_.picture(kSize), waves_.picture(kSize, shift, 15, 70), queries)) {
      EXPECT_TRUE(match.found && !match.on_rim);
      EXPECT_LT(std::hypot(match.shift.x - shift.x, match.shift.y - shift.y), 0.12);
      EXPECT_GT(match.score, 0.9);
    }
  }
}

TEST_F(Kernels, SearchSaysWhenTheBestPlaceIsOnTheRim) {
  const PatchMatch match =
      search(waves_.picture(kSize), waves_.picture(kSize, {2.6F, 0}), {{40, 40, {38, 38, 20, 20}}})[0];
  EXPECT_TRUE(match.on_rim);
  EXPECT_EQ(match.shift.x, 2);
  EXPECT_EQ(match.curvature.xx, 0);
  EXPECT_GT(match.curvature.yy, 0);
}

TEST_F(Kernels, CurvatureIsThatOfTheTexturesAutocorrelation) {
  // Waves of equal strength 8 px long in x and 16 px in y correlate as (cos(kx dx) + cos(ky dy)) / 2.
  const double kx = M_PI / 4;
  const double ky = M_PI / 8;
  const GreyImage picture =
      draw(kSize, [&](int x, int y) { return 128 + 60 * (std::sin(kx * x) + std::sin(ky * y)); });
  const Tensor patch = search(picture, picture, {{40, 40, {38, 38, 20, 20}}})[0].curvature;
  const Tensor window = track(picture, picture, {{{47.5F, 47.5F}, {47.5F, 47.5F}}})[0].curvature;
  for (const Tensor curvature : {patch, window}) {
    EXPECT_NEAR(curvature.xx / (kx * kx / 2), 1, 0.2);
    EXPECT_NEAR(curvature.yy / (ky * ky / 2), 1, 0.06);
    EXPECT_NEAR(curvature.xy, 0, 0.002);
  }
}

TEST_F(Kernels, TracksHaveNoBiasFromGainOrOffset) {
  for (const Point shift : kShifts) {
    for (const auto& [contrast, mean] : {std::pair{25, 128}, {10, 60}, {38, 140}}) {
      const Point bias = track_bias(waves_.picture(kSize, {}, 25),
                                    waves_.picture(kSize, shift, contrast, mean), shift, 0.06);
      EXPECT_LT(std::hypot(bias.x, bias.y), 0.01);
    }
  }
}

TEST_F(Kernels, TracksReachHalfAWindowThroughThePyramid) {
  const Point shift{-7.3F, 4.1F};
  track_bias(waves_.picture(kSize), waves_.picture(kSize, shift), shift, 0.06);
}

TEST_F(Kernels, TracksSettleOnGrainOfSinglePixels) {
  const GreyImage grain = noise_picture(kSize, 2);
  const GreyImage moved = draw(kSize, [&](int x, int y) { return pixel(grain, std::max(x - 1, 0), y); });
  track_bias(grain, moved, {1, 0}, 0.02);
}

TEST_F(Kernels, TrackOnAnEdgeMovesOnlyAcrossItAndSaysSo) {
  const GreyImage noise = noise_picture(kSize, 3);
  const auto edge = [&](double at, int noise_shift) {
    return draw(kSize, [&](int x, int y) {
      return 128 + 80 * std::tanh((x - at) / 2) + (pixel(noise, x, y) >> noise_shift) % 3;
    });
  };
  const Track result = track(edge(60, 0), edge(61.4, 3), {{{60, 40}, {60, 40}}})[0];
  EXPECT_TRUE(result.found);
  EXPECT_NEAR(result.to.x, 61.4, 0.05);
  EXPECT_NEAR(result.to.y, 40, 0.5);
  EXPECT_GT(result.curvature.xx, 50 * result.curvature.yy);
}

TEST_F(Kernels, TrackThatLeavesThePictureIsNotFound) {
  const auto tracks =
      track(waves_.picture(kSize), waves_.picture(kSize, {-3, 0}), {{{1, 40}, {-2, 40}}, {{9, 40}, {6, 40}}});
  EXPECT_FALSE(tracks[0].found);
  EXPECT_TRUE(tracks[1].found);
  EXPECT_NEAR(tracks[1].to.x, 6, 0.2);
}

TEST_F(Kernels, AlignmentSumsSolveForASmallShift) {
  const Point shift{0.3F, -0.2F};
  std::vector<AlignmentSums> cells;
  cpu_->align(*uploaded(*cpu_, waves_.picture(kSize)), *uploaded(*cpu_, waves_.picture(kSize, shift)), 32,
              cells);
  ASSERT_EQ(cells.size(), 12U);
  for (const AlignmentSums& s : cells) {
    // a - b is the gradient times the shift. Central differences read fine waves low, and so the shift high.
    const double x = 4.0 * (s.ax - s.bx);
    const double y = 4.0 * (s.ay - s.by);
    const double determinant = 1.0 * s.xx * s.yy - 1.0 * s.xy * s.xy;
    EXPECT_NEAR((s.yy * x - s.xy * y) / determinant / shift.x, 1.1, 0.12);
    EXPECT_NEAR((s.xx * y - s.xy * x) / determinant / shift.y, 1.1, 0.12);
  }
}

}  // namespace
}  // namespace treadlight
