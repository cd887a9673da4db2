#include "host/vision/side/rotation_filter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

namespace treadlight {
namespace {

constexpr int kSamples = 200;
constexpr int kLeastCentres = 10;  // the paper's lambda
constexpr int kBins = 8;           // along each side of the picture
constexpr double kLeastSine = 0.25;
constexpr double kLeastLengthPx = 0.5;  // a shorter vector has no direction to speak of

struct Place {
  double x_px = 0;
  double y_px = 0;
};

std::optional<Place> bisectors_meet(const SideVector& a, const SideVector& b) {
  const double a_px = std::hypot(a.dx_px, a.dy_px);
  const double b_px = std::hypot(b.dx_px, b.dy_px);
  const double determinant = a.dx_px * b.dy_px - a.dy_px * b.dx_px;
  if (std::min(a_px, b_px) < kLeastLengthPx || std::abs(determinant) < kLeastSine * a_px * b_px) return {};
  // A bisector holds the places whose dot product with the vector is that of the vector's middle.
  const auto level = [](const SideVector& v) {
    return v.dx_px * (v.x_px + v.dx_px / 2) + v.dy_px * (v.y_px + v.dy_px / 2);
  };
  return Place{(level(a) * b.dy_px - level(b) * a.dy_px) / determinant,
               (level(b) * a.dx_px - level(a) * b.dx_px) / determinant};
}

std::optional<Place> find_centre(const std::vector<SideVector>& vectors, Size size) {
  struct Bin {
    int count = 0;
    Place sum;
  };
  std::array<Bin, kBins * kBins> bins{};
  std::minstd_rand random(vectors.size());  // so that the same frames give the same result
  for (int sample = 0; sample < kSamples; ++sample) {
    const SideVector& first = vectors[random() % vectors.size()];
    const std::optional<Place> centre = bisectors_meet(first, vectors[random() % vectors.size()]);
    if (!centre) continue;
    const double column = std::floor(centre->x_px / size.width * kBins);
    const double row = std::floor(centre->y_px / size.height * kBins);
    if (std::min(column, row) < 0 || std::max(column, row) >= kBins) continue;
    Bin& bin = bins[static_cast<int>(row * kBins + column)];
    bin = {bin.count + 1, {bin.sum.x_px + centre->x_px, bin.sum.y_px + centre->y_px}};
  }
  const Bin& peak = *std::max_element(bins.begin(), bins.end(),
                                      [](const Bin& a, const Bin& b) { return a.count < b.count; });
  if (peak.count < kLeastCentres) return std::nullopt;
  return Place{peak.sum.x_px / peak.count, peak.sum.y_px / peak.count};
}

}  // namespace

std::optional<PictureRotation> find_rotation(const std::vector<SideVector>& vectors, Size size) {
  const std::optional<Place> centre = vectors.empty() ? std::nullopt : find_centre(vectors, size);
  if (!centre) return std::nullopt;
  double rates_rad_s = 0;
  double weights = 0;
  for (const SideVector& vector : vectors) {
    const double x_px = vector.x_px - centre->x_px;
    const double y_px = vector.y_px - centre->y_px;
    const double radius_px2 = x_px * x_px + y_px * y_px;
    const double angle_rad = std::atan2(x_px * vector.dy_px - y_px * vector.dx_px,
                                        radius_px2 + x_px * vector.dx_px + y_px * vector.dy_px);
    // Near the centre, the angle is mostly noise.
    rates_rad_s += radius_px2 * angle_rad / vector.span_s;
    weights += radius_px2;
  }
  return PictureRotation{centre->x_px, centre->y_px, rates_rad_s / weights};
}

void remove_rotation(const PictureRotation& rotation, std::vector<SideVector>& vectors) {
  for (SideVector& vector : vectors) {
    const double cosine = std::cos(rotation.rate_rad_s * vector.span_s);
    const double sine = std::sin(rotation.rate_rad_s * vector.span_s);
    const double x_px = vector.x_px + vector.dx_px - rotation.centre_x_px;
    const double y_px = vector.y_px + vector.dy_px - rotation.centre_y_px;
    vector.dx_px = rotation.centre_x_px + cosine * x_px + sine * y_px - vector.x_px;
    vector.dy_px = rotation.centre_y_px - sine * x_px + cosine * y_px - vector.y_px;
  }
}

}  // namespace treadlight
