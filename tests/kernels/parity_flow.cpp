// Parity of dense flow.

#include <cmath>
#include <limits>

#include "tests/kernels/parity_suite.h"
#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

/// A background that leaves the view on one side, and a block that moves against it.
std::pair<GreyImage, GreyImage> two_motions(Size size) {
  const Waves waves(7);
  return {waves.picture(size), draw(size, [&](int x, int y) {
            const bool block = x > size.width / 2 && y > size.height / 2;
            return 120 + 30 * (block ? waves.at(x + 0.8, y - 0.5) : waves.at(x - 1.6, y + 0.3));
          })};
}

double mean_difference(const std::vector<float>& actual, const std::vector<float>& expected) {
  EXPECT_EQ(actual.size(), expected.size());
  double sum = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) sum += std::abs(actual.at(i) - expected[i]);
  return sum / static_cast<double>(expected.size());
}

/// Where there is an initial field, the result overwrites it.
void expect_same_flow(Backend& tested, Backend& reference, const std::pair<GreyImage, GreyImage>& pictures,
                      FlowPreset preset, const FlowField* initial = nullptr) {
  const auto run = [&](Backend& backend) {
    FlowField flow = initial != nullptr ? *initial : FlowField{};
    backend.dense_flow(*uploaded(backend, pictures.first), *uploaded(backend, pictures.second), preset,
                       initial != nullptr ? &flow : nullptr, flow);
    return flow;
  };
  const FlowField actual = run(tested);
  const FlowField expected = run(reference);
  SCOPED_TRACE(testing::Message() << expected.size.width << "x" << expected.size.height);
  EXPECT_TRUE(actual.size == size_of(pictures.first));
  EXPECT_LT(mean_difference(actual.u_px, expected.u_px) + mean_difference(actual.v_px, expected.v_px), 0.002);
  EXPECT_LT(mean_difference(actual.confidence, expected.confidence), 0.002);
}

TEST_P(Parity, FastFlowAgreesAtAnySize) {
  for (const Size size : {Size{97, 75}, {1, 1}, {2, 9}, {17, 1}, {64, 20}, {47, 23}}) {
    expect_same_flow(*tested_, *reference_, two_motions(size), FlowPreset::fast);
  }
}

TEST_P(Parity, AccurateFlowAgreesAtAnySize) {
  for (const Size size : {Size{1, 1}, {5, 4}, {51, 38}}) {
    expect_same_flow(*tested_, *reference_, two_motions(size), FlowPreset::accurate);
  }
}

TEST_P(Parity, FlowAgreesFromAnInitialFieldWithHoles) {
  const Size size{45, 26};
  const std::size_t count = static_cast<std::size_t>(size.width) * size.height;
  FlowField initial{size, std::vector<float>(count, 6.5F), std::vector<float>(count, -2), {}};
  initial.u_px[0] = std::numeric_limits<float>::quiet_NaN();
  initial.v_px[4 * size.width + 8] = 1e10F;
  const Waves waves(8);
  expect_same_flow(*tested_, *reference_, {waves.picture(size), waves.picture(size, {7, -2.5F})},
                   FlowPreset::fast, &initial);
}

TEST_P(Parity, FlatPicturesHaveNoFlowAndNoConfidence) {
  const auto flat = uploaded(*tested_, draw({23, 21}, [](int, int) { return 255; }));
  FlowField flow;
  tested_->dense_flow(*flat, *flat, FlowPreset::fast, nullptr, flow);
  const std::vector<float> zeros(std::size_t{23} * 21);
  EXPECT_EQ(flow.u_px, zeros);
  EXPECT_EQ(flow.v_px, zeros);
  EXPECT_EQ(flow.confidence, zeros);
}

}  // namespace
}  // namespace treadlight
