// Dense flow on the CPU, where the true flow is known.

#include <gtest/gtest.h>

#include <cmath>

#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

constexpr Size kSize{160, 120};
constexpr Rect kInside{16, 16, 128, 88};

FlowField flow_between(const GreyImage& from, const GreyImage& to, FlowPreset preset,
                       const FlowField* initial = nullptr) {
  const auto cpu = make_cpu_backend();
  FlowField flow;
  cpu->dense_flow(*uploaded(*cpu, from), *uploaded(*cpu, to), preset, initial, flow);
  return flow;
}

double mean_over(Rect area, const std::function<double(int x, int y, int index)>& value) {
  double sum = 0;
  for (int y = area.y; y < area.y + area.height; ++y) {
    for (int x = area.x; x < area.x + area.width; ++x) sum += value(x, y, y * kSize.width + x);
  }
  return sum / (area.width * area.height);
}

double error_px(const FlowField& flow, Rect area, Point truth) {
  return mean_over(
      area, [&](int, int, int i) { return std::hypot(flow.u_px[i] - truth.x, flow.v_px[i] - truth.y); });
}

double confidence(const FlowField& flow, Rect area) {
  return mean_over(area, [&](int, int, int i) { return flow.confidence[i]; });
}

TEST(DenseFlow, FollowsATurnWithZoom) {
  const Waves waves(1);
  const auto truth = [](float x, float y) {
    return Point{0.02F * (x - 80) - 0.04F * (y - 60) + 3, 0.04F * (x - 80) + 0.02F * (y - 60)};
  };
  const GreyImage from = draw(
      kSize, [&](float x, float y) { return 128 + 35 * waves.at(x + truth(x, y).x, y + truth(x, y).y); });
  for (const auto& [preset, limit_px] : {std::pair{FlowPreset::fast, 0.1}, {FlowPreset::accurate, 0.08}}) {
    const FlowField flow = flow_between(from, waves.picture(kSize), preset);
    const auto error = [&](float x, float y, int i) {
      return std::hypot(flow.u_px[i] - truth(x, y).x, flow.v_px[i] - truth(x, y).y);
    };
    EXPECT_LT(mean_over(kInside, error), limit_px);
  }
}

TEST(DenseFlow, IgnoresUnevenChangesOfBrightness) {
  const Waves waves(2);
  const GreyImage dimmed = draw(kSize, [&](int x, int y) {
    return (0.3 + x / 250.0) * (128 + 35 * waves.at(x - 4.4, y + 1.7)) + y / 4.0;
  });
  EXPECT_LT(error_px(flow_between(waves.picture(kSize), dimmed, FlowPreset::fast), kInside, {4.4F, -1.7F}),
            0.1);
}

TEST(DenseFlow, KeepsTwoMotionsApart) {
  const Waves ground(3);
  const Waves block(4);
  const auto scene = [&](int shift) {
    return draw(kSize, [&](int x, int y) {
      const bool on_block = std::abs(x - shift - 80) < 25 && std::abs(y - 60) < 25;
      return on_block ? 170 + 20 * block.at(x - shift, y) : 90 + 20 * ground.at(x + shift, y);
    });
  };
  const FlowField flow = flow_between(scene(0), scene(2), FlowPreset::accurate);
  EXPECT_LT(error_px(flow, {60, 40, 40, 40}, {2, 0}), 0.1);
  EXPECT_LT(error_px(flow, {16, 16, 128, 15}, {-2, 0}), 0.1);
}

TEST(DenseFlow, InitialFieldBringsAFarShiftWithinReach) {
  const Waves waves(5);
  const Point shift{61.5F, -3};
  const GreyImage from = waves.picture(kSize);
  const GreyImage to = waves.picture(kSize, shift);
  const Rect overlap{10, 16, 70, 88};
  const std::size_t count = from.pixels.size();
  const FlowField rough{kSize, std::vector<float>(count, 58), std::vector<float>(count, 0), {}};
  EXPECT_GT(error_px(flow_between(from, to, FlowPreset::fast), overlap, shift), 10);
  EXPECT_LT(error_px(flow_between(from, to, FlowPreset::fast, &rough), overlap, shift), 0.1);
}

TEST(DenseFlow, ConfidenceIsHighOnlyWhereTextureMatchesInView) {
  const Waves waves(6);
  const GreyImage noise = noise_picture(kSize, 1);
  const auto scene = [&](int shift, bool spoilt) {
    return draw(kSize, [&](int x, int y) -> double {
      if (y < 30) return 128;
      return spoilt && y >= 90 ? pixel(noise, x, y) : 128 + 35 * waves.at(x - shift, y);
    });
  };
  const FlowField flow = flow_between(scene(0, false), scene(5, true), FlowPreset::fast);
  EXPECT_GT(confidence(flow, {16, 42, 128, 36}), 0.95);
  EXPECT_EQ(confidence(flow, {16, 0, 128, 12}), 0);
  EXPECT_LT(confidence(flow, {16, 100, 128, 20}), 0.4);
  EXPECT_EQ(confidence(flow, {158, 42, 2, 36}), 0);
}

TEST(DenseFlow, UnrelatedPicturesGiveFiniteFlowAndLittleConfidence) {
  const GreyImage specks = draw(kSize, [](int x, int y) { return x % 23 == 0 && y % 17 == 0 ? 255 : 0; });
  for (const GreyImage& from : {noise_picture(kSize, 1), specks}) {
    for (const FlowPreset preset : {FlowPreset::fast, FlowPreset::accurate}) {
      const FlowField flow = flow_between(from, noise_picture(kSize, 2), preset);
      EXPECT_LT(error_px(flow, {0, 0, kSize.width, kSize.height}, {}), kSize.width);
      EXPECT_LT(confidence(flow, kInside), 0.5);
    }
  }
}

TEST(DenseFlow, ResultDoesNotDependOnEarlierCalls) {
  const Waves waves(7);
  const GreyImage from = waves.picture({75, 50});
  const GreyImage to = waves.picture({75, 50}, {1, 2});
  const auto cpu = make_cpu_backend();
  // White pixels, read as floats, are NaN: this leaves the working memory full of them.
  const auto white = uploaded(*cpu, draw({400, 400}, [](int, int) { return 255; }));
  cpu->warp(*white, {1, 0, 0, 0, 1, 0, 0, 0, 1}, *cpu->make_image({400, 400}));
  FlowField flow;
  for (const FlowPreset preset : {FlowPreset::fast, FlowPreset::accurate}) {
    cpu->dense_flow(*uploaded(*cpu, from), *uploaded(*cpu, to), preset, nullptr, flow);
    const FlowField fresh = flow_between(from, to, preset);
    EXPECT_EQ(flow.u_px, fresh.u_px);
    EXPECT_EQ(flow.v_px, fresh.v_px);
    EXPECT_EQ(flow.confidence, fresh.confidence);
  }
}

}  // namespace
}  // namespace treadlight
