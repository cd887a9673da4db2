#include "host/vision/resampler.h"

#include <algorithm>
#include <cmath>

namespace treadlight {

Resampler::Resampler(Backend& backend, const Sight& sight, int level, Size size,
                     const RayOfPixel& ray_of_pixel)
    : backend_(backend), level_(level), size_(size), seen_before_((size.width + 1) * (size.height + 1)) {
  Size source_size = sight.size();
  for (int i = 0; i < level; ++i) source_size = half_size(source_size);
  const double scale = std::ldexp(1.0, -level);
  const int pitch = size.width + 1;
  std::vector<Point> sources;
  for (int y = 0; y < size.height; ++y) {
    int seen_in_row = 0;
    for (int x = 0; x < size.width; ++x) {
      const auto pixel = sight.project(ray_of_pixel(x, y));
      const bool seen = pixel && sight.shows(*pixel);
      const Eigen::Vector2f source = (pixel.value_or(Eigen::Vector2d::Zero()) * scale).cast<float>();
      sources.push_back({source.x(), source.y()});
      seen_.push_back(seen ? 255 : 0);
      seen_in_row += seen ? 1 : 0;
      seen_before_[(y + 1) * pitch + x + 1] = seen_before_[y * pitch + x + 1] + seen_in_row;
    }
  }
  table_ = backend.make_table(size, source_size, sources);
}

void Resampler::draw(const Pyramid& frame, Image& picture) const {
  backend_.remap(*frame[level_], *table_, picture);
}

bool Resampler::sees(const Rect& area) const {
  const int right = area.x + area.width;
  const int bottom = area.y + area.height;
  if (area.x < 0 || area.y < 0 || right > size_.width || bottom > size_.height) return false;
  const auto before = [this](int x, int y) { return seen_before_[y * (size_.width + 1) + x]; };
  return before(right, bottom) - before(area.x, bottom) - before(right, area.y) + before(area.x, area.y) ==
         area.width * area.height;
}

int level_for(double frame_px) { return std::clamp(static_cast<int>(std::log2(frame_px * 1.2)), 0, 8); }

Homography to_homography(const Eigen::Matrix3d& matrix) {
  Homography homography{};
  for (int i = 0; i < 9; ++i) homography[i] = static_cast<float>(matrix(i / 3, i % 3));
  return homography;
}

}  // namespace treadlight
