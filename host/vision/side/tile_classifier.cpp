#include "host/vision/side/tile_classifier.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <sstream>

#include "text/line_reader.h"
#include "text/numbers.h"
#include "text/words.h"
#include "treadlight/error.h"

namespace treadlight {
namespace {

// Stored classifiers depend on all of these, and on `tiles_of`. A change to any needs a new format.
constexpr int kFormat = 1;
constexpr const char* kTitle = "treadlight side classifier";
constexpr int kTilings = 8;
constexpr int kPlaces = 3;    // along each side of the picture, and one more for the shift
constexpr int kOctaves = 12;  // of length, from kSlowestRadS
constexpr int kHeadings = 12;
constexpr double kSlowestRadS = 0.001;
constexpr int kTilesPerTiling = kPlaces * kPlaces * kOctaves * kHeadings;

std::array<int, kTilings> tiles_of(const SideVector& vector, const SideOptics& optics) {
  constexpr double kTurnRad = 6.283185307179586;
  const double rate_rad_s = std::hypot(vector.dx_px, vector.dy_px) / (optics.focal_px * vector.span_s);
  const double column = std::clamp(vector.x_px / optics.size.width, 0.0, 1.0) * (kPlaces - 1);
  const double row = std::clamp(vector.y_px / optics.size.height, 0.0, 1.0) * (kPlaces - 1);
  const double octave = std::min(std::log2(std::max(rate_rad_s / kSlowestRadS, 1.0)), kOctaves - 1.0);
  const double heading = (std::atan2(vector.dy_px, vector.dx_px) / kTurnRad + 1) * kHeadings;
  std::array<int, kTilings> tiles{};
  for (int tiling = 0; tiling < kTilings; ++tiling) {
    // Different odd strides keep the grids from lining up along the diagonal.
    const auto cell = [tiling](double value, int stride) {
      return static_cast<int>(value + static_cast<double>(tiling * stride % kTilings) / kTilings);
    };
    const int place = cell(row, 3) * kPlaces + cell(column, 1);
    tiles[tiling] = tiling * kTilesPerTiling + (place * kOctaves + cell(octave, 5)) * kHeadings +
                    cell(heading, 7) % kHeadings;
  }
  return tiles;
}

/// The line's whole numbers, or none if it holds anything else.
std::vector<std::uint32_t> counts_in(const std::string& line) {
  std::vector<std::uint32_t> counts;
  std::istringstream words(line);
  for (std::string word; words >> word;) {
    const std::optional<std::int64_t> count = parse_count(word);
    if (!count || *count > std::numeric_limits<std::uint32_t>::max()) return {};
    counts.push_back(static_cast<std::uint32_t>(*count));
  }
  return counts;
}

}  // namespace

TileClassifier::TileClassifier() : tiles_(kTilings * kTilesPerTiling) {}

TileClassifier TileClassifier::load(const std::string& path) {
  LineReader lines(path);
  std::string line;
  const auto next = [&] {
    while (lines.next(line)) {
      line = std::string(trimmed(line));
      if (!line.empty() && line[0] != '#') return true;
    }
    return false;
  };
  const auto fault = [&](const std::string& cause, const char* cure) {
    return Error(
        fmt::format("{}:{}: {}; {}", path, std::max<std::int64_t>(lines.line_number(), 1), cause, cure));
  };
  if (!next() || !starts_with(line, kTitle))
    throw fault("is not a side camera's classifier", "make one with treadlight train");
  const std::string_view format = trimmed(std::string_view(line).substr(std::string_view(kTitle).size()));
  if (parse_count(format) != kFormat) {
    throw fault(fmt::format("has format {}, but this version reads format {}", in_quotes(format), kFormat),
                "update Treadlight, or train again");
  }
  TileClassifier classifier;
  const char* const restore = "copy the file again, or train again";
  while (next()) {
    if (line == "end") return classifier;
    const std::vector<std::uint32_t> row = counts_in(line);
    if (row.size() != 4 || row[0] >= classifier.tiles_.size())
      throw fault(in_quotes(line) + " is not a tile and its three counts", restore);
    classifier.tiles_[row[0]] = {row[1], row[2], row[3]};
  }
  throw fault("the file is cut short", restore);
}

std::string TileClassifier::text() const {
  std::string text =
      fmt::format("{} {}\n# tile, then its vectors: backward, at rest, forward\n", kTitle, kFormat);
  for (std::size_t tile = 0; tile < tiles_.size(); ++tile) {
    const Counts& counts = tiles_[tile];
    if (counts != Counts{}) text += fmt::format("{} {} {} {}\n", tile, counts[0], counts[1], counts[2]);
  }
  return text + "end\n";
}

void TileClassifier::learn(const SideVector& vector, const SideOptics& optics, Way way) {
  for (const int tile : tiles_of(vector, optics)) {
    std::uint32_t& count = tiles_[tile][static_cast<int>(way) + 1];
    if (count < std::numeric_limits<std::uint32_t>::max()) ++count;
  }
}

std::optional<Way> TileClassifier::classify(const SideVector& vector, const SideOptics& optics) const {
  constexpr double kLeastSeen = 2 * kTilings;
  std::array<double, 3> shares{};
  double seen = 0;
  for (const int tile : tiles_of(vector, optics)) {
    const Counts& counts = tiles_[tile];
    const double all = static_cast<double>(counts[0]) + counts[1] + counts[2];
    seen += all;
    for (int way = 0; way < 3 && all > 0; ++way) shares[way] += counts[way] / all;
  }
  if (seen < kLeastSeen) return std::nullopt;
  return static_cast<Way>(std::max_element(shares.begin(), shares.end()) - shares.begin() - 1);
}

}  // namespace treadlight
