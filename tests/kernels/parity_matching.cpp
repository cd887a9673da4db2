// Parity of the kernels that measure: corners, patches, tracks and alignment sums.

#include <array>
#include <climits>
#include <limits>

#include "tests/kernels/parity_suite.h"
#include "tests/kernels/test_pictures.h"

namespace treadlight {
namespace {

/// The strongest gradients and sums that a picture can have, with ties everywhere.
GreyImage checks(Size size, int square_px, int shift_px = 0) {
  return draw(size, [=](int x, int y) { return ((x + shift_px) / square_px + y / square_px) % 2 * 255; });
}

GreyImage flat(Size size, int level) {
  return draw(size, [=](int, int) { return level; });
}

void expect_near(Tensor actual, Tensor expected, float tolerance) {
  EXPECT_NEAR(actual.xx, expected.xx, tolerance);
  EXPECT_NEAR(actual.xy, expected.xy, tolerance);
  EXPECT_NEAR(actual.yy, expected.yy, tolerance);
}

std::vector<std::array<float, 3>> find_corners(Backend& backend, const GreyImage& picture,
                                               const CornerOptions& options) {
  std::vector<Corner> corners(2);
  backend.corners(*uploaded(backend, picture), options, corners);
  std::vector<std::array<float, 3>> values;
  values.reserve(corners.size());
  for (const Corner& corner : corners) values.push_back({corner.position.x, corner.position.y, corner.score});
  return values;
}

TEST_P(Parity, CornersAreExact) {
  const GreyImage pictures[] = {noise_picture({1, 1}, 1),   noise_picture({7, 7}, 1),
                                noise_picture({38, 21}, 1), checks({45, 33}, 5),
                                flat({20, 20}, 9),          Waves(1).picture({139, 47})};
  const CornerOptions choices[] = {{CornerScore::shi_tomasi, {}, 16, 300, 0.01F},
                                   {CornerScore::harris, {}, 7, 300, 0},
                                   {CornerScore::shi_tomasi, {5, 6, 27, 13}, 4, 9, 0.2F},
                                   {CornerScore::harris, {-21, -3, INT_MAX, 40}, 128, 300, 0.01F},
                                   {CornerScore::harris, {500, 0, 9, 9}, 8, 300, 0.01F}};
  std::size_t count = 0;
  for (const GreyImage& picture : pictures) {
    for (const CornerOptions& options : choices) {
      const auto expected = find_corners(*reference_, picture, options);
      EXPECT_EQ(find_corners(*tested_, picture, options), expected)
          << "width " << picture.width << ", cell " << options.cell_px;
      count += expected.size();
    }
  }
  EXPECT_GT(count, 150U);
}

/// Returns how many patches were found.
int expect_same_matches(Backend& tested, Backend& reference, const GreyImage& from, const GreyImage& to,
                        Size patch, const std::vector<PatchQuery>& queries) {
  const auto run = [&](Backend& backend) {
    std::vector<PatchMatch> matches(1);
    backend.search(*uploaded(backend, from), *uploaded(backend, to), patch, queries, matches);
    EXPECT_EQ(matches.size(), queries.size());
    return matches;
  };
  const auto actual = run(tested);
  const auto expected = run(reference);
  int found = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    SCOPED_TRACE(testing::Message() << "patch " << patch.width << "x" << patch.height << ", query " << i);
    EXPECT_EQ(actual.at(i).found, expected[i].found);
    EXPECT_EQ(actual[i].on_rim, expected[i].on_rim);
    EXPECT_EQ(actual[i].shift.x, expected[i].shift.x);
    EXPECT_EQ(actual[i].shift.y, expected[i].shift.y);
    EXPECT_EQ(actual[i].score, expected[i].score);
    expect_near(actual[i].curvature, expected[i].curvature, 0);
    found += expected[i].found ? 1 : 0;
  }
  return found;
}

TEST_P(Parity, SearchIsExactForEveryShapeOfPatchAndWindow) {
  const Waves waves(2);
  const GreyImage from = waves.picture({91, 77});
  const GreyImage to = waves.picture({96, 75}, {1.4F, -0.7F}, 50, 110);
  for (const Size patch : {Size{3, 3}, {13, 3}, {5, 18}, {16, 16}, {19, 19}, {32, 12}, {47, 9}, {64, 64}}) {
    const auto [width, height] = patch;
    const std::vector<PatchQuery> queries = {
        {9, 5, {5, 1, width + 8, height + 8}},
        {10, 6, {5, 1, width + 8, height + 8}},  // the same window again
        {11, 4, {2, 4, width + 18, height}},     // one row of places
        {7, 3, {8, 2, width, height}},           // one place
        {0, 0, {-5, -5, width + 9, height + 7}},
        {91 - width, 77 - height, {88 - width, 71 - height, INT_MAX, INT_MAX}},
        {7, 3, {8, 2, width - 1, height}},
        {-1, 3, {0, 0, 96, 75}},
        {92 - width, 3, {0, 0, 96, 75}},
        {7, 3, {INT_MIN, INT_MAX, 80, 80}}};
    EXPECT_EQ(expect_same_matches(*tested_, *reference_, from, to, patch, queries), 6);
  }
}

TEST_P(Parity, SearchCoversAWholePicture) {
  const Waves waves(3);
  const Size size{101, 70};
  const Rect all{0, 0, size.width, size.height};
  EXPECT_EQ(expect_same_matches(*tested_, *reference_, waves.picture(size), waves.picture(size, {70, 45}),
                                {16, 16}, {{3, 4, all}, {60, 50, all}}),
            2);
}

TEST_P(Parity, SearchAgreesOnTiesFlatsAndTheLargestSums) {
  const Size size{72, 70};
  const GreyImage speck = draw(size, [](int x, int y) { return x == 3 && y == 3 ? 254 : 255; });
  for (const Size patch : {Size{8, 8}, {33, 11}, {28, 13}, {64, 64}}) {
    const std::vector<PatchQuery> queries = {{1, 2, {0, 0, patch.width + 8, patch.height + 6}}};
    EXPECT_EQ(expect_same_matches(*tested_, *reference_, checks(size, 2), checks(size, 2, 1), patch, queries),
              1);
    EXPECT_EQ(expect_same_matches(*tested_, *reference_, speck, speck, patch, queries), 1);
    EXPECT_EQ(expect_same_matches(*tested_, *reference_, speck, flat(size, 0), patch, queries), 1);
    EXPECT_EQ(expect_same_matches(*tested_, *reference_, flat(size, 255), speck, patch, queries), 0);
  }
  EXPECT_EQ(expect_same_matches(*tested_, *reference_, speck, speck, {8, 8}, {}), 0);

  // Two equal peaks far apart: the upper one wins, though the other lies further left.
  const GreyImage specks =
      draw(size, [](int x, int y) { return (x == 60 && y == 9) || (x == 9 && y == 20) ? 0 : 255; });
  EXPECT_EQ(expect_same_matches(*tested_, *reference_, speck, specks, {8, 8}, {{1, 2, {0, 0, 72, 70}}}), 1);
}

/// Returns how many tracks were found.
int expect_same_tracks(Backend& tested, Backend& reference, const GreyImage& from, const GreyImage& to,
                       const TrackOptions& options, const std::vector<TrackQuery>& queries) {
  const auto run = [&](Backend& backend) {
    std::vector<Track> tracks(1);
    backend.track(uploaded_pyramid(backend, from, 3), uploaded_pyramid(backend, to, 3), options, queries,
                  tracks);
    EXPECT_EQ(tracks.size(), queries.size());
    return tracks;
  };
  const auto actual = run(tested);
  const auto expected = run(reference);
  int found = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    SCOPED_TRACE(testing::Message() << "window " << options.window_px << ", query " << i);
    EXPECT_EQ(actual.at(i).found, expected[i].found);
    if (!expected[i].found) continue;
    ++found;
    EXPECT_NEAR(actual[i].to.x, expected[i].to.x, 0.02);
    EXPECT_NEAR(actual[i].to.y, expected[i].to.y, 0.02);
    EXPECT_NEAR(actual[i].score, expected[i].score, 1e-3);
    expect_near(actual[i].curvature, expected[i].curvature, 1e-4F);
  }
  return found;
}

TEST_P(Parity, TracksAgreeInsideAndAcrossTheEdge) {
  const Waves waves(4);
  const GreyImage from = waves.picture({83, 61});
  const GreyImage to = waves.picture({83, 61}, {1.3F, -0.6F}, 28, 140);
  std::vector<TrackQuery> queries;
  for (const float y : {1.0F, 30.25F, 60.0F}) {
    for (const float x : {0.0F, 9.5F, 41.7F, 79.1F}) queries.push_back({{x, y}, {x + 0.4F, y}});
  }
  for (const TrackOptions options :
       {TrackOptions{4, 1, 10}, {7, 2, 10}, {15, 3, 1}, {16, 3, 10}, {21, 9, 10}, {31, 1, 4}, {32, 2, 10}}) {
    EXPECT_GE(expect_same_tracks(*tested_, *reference_, from, to, options, queries), 7);
  }
}

TEST_P(Parity, TracksAgreeOnHarshTinyAndFlatPicturesAndWildQueries) {
  constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
  const Size size{50, 44};
  const std::vector<TrackQuery> centre = {{{24.5F, 21.5F}, {24.8F, 21.3F}}};
  const auto same = [&](const GreyImage& from, const GreyImage& to, const std::vector<TrackQuery>& queries) {
    return expect_same_tracks(*tested_, *reference_, from, to, {32, 1, 10}, queries);
  };
  const GreyImage speck = draw(size, [](int x, int y) { return x == 20 && y == 20 ? 255 : 0; });
  const GreyImage noise = noise_picture(size, 5);
  EXPECT_EQ(same(checks(size, 2), checks(size, 2), centre), 1);
  EXPECT_EQ(same(speck, speck, centre), 1);
  EXPECT_EQ(same(flat(size, 0), noise, centre), 0);
  EXPECT_EQ(same(noise, flat(size, 0), centre), 0);
  EXPECT_EQ(same(noise_picture({3, 3}, 6), noise_picture({3, 3}, 6), {{{1, 1}, {1, 1}}}), 1);
  EXPECT_EQ(same(noise, noise, {}), 0);
  EXPECT_EQ(same(noise, noise,
                 {{{kNan, 5}, {5, 5}}, {{5, 5}, {5, kNan}}, {{-1, 5}, {5, 5}}, {{5, 5}, {1e30F, -1e9F}}}),
            0);
}

std::vector<std::array<std::int32_t, 14>> alignment(Backend& backend, const GreyImage& from,
                                                    const GreyImage& to, int cell_px) {
  std::vector<AlignmentSums> cells(3);
  backend.align(*uploaded(backend, from), *uploaded(backend, to), cell_px, cells);
  std::vector<std::array<std::int32_t, 14>> values;
  values.reserve(cells.size());
  for (const AlignmentSums& s : cells) {
    values.push_back({s.a, s.b, s.x, s.y, s.aa, s.ab, s.bb, s.ax, s.ay, s.bx, s.by, s.xx, s.xy, s.yy});
  }
  return values;
}

TEST_P(Parity, AlignmentSumsAreExact) {
  const std::pair<GreyImage, GreyImage> pairs[] = {{noise_picture({3, 9}, 1), noise_picture({3, 9}, 2)},
                                                   {noise_picture({71, 37}, 1), noise_picture({71, 37}, 2)},
                                                   {checks({64, 32}, 2), checks({64, 32}, 2)},
                                                   {flat({32, 32}, 0), flat({32, 32}, 255)}};
  for (const auto& [from, to] : pairs) {
    for (const int cell_px : {4, 7, 16, 23, 32}) {
      EXPECT_EQ(alignment(*tested_, from, to, cell_px), alignment(*reference_, from, to, cell_px))
          << "width " << from.width << ", cell " << cell_px;
    }
  }
}

}  // namespace
}  // namespace treadlight
