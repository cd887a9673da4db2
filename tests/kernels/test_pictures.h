#pragma once

// Seeded pictures with a known content, and the steps that move them to and from a back end.

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "host/kernels/backend.h"

namespace treadlight {

std::vector<std::uint8_t> random_bytes(std::size_t count, unsigned seed);

/// Rounds `level` and clamps it to 0 to 255.
GreyImage draw(Size size, const std::function<double(int x, int y)>& level);

/// Every pixel on its own, over the whole range.
GreyImage noise_picture(Size size, unsigned seed);

/// A smooth surface that is known at any position: waves 5 to 60 pixels long, with a mean of zero and a
/// standard deviation of one.
class Waves {
 public:
  explicit Waves(unsigned seed);
  double at(double x, double y) const;

  /// The surface moved by `shift`.
  GreyImage picture(Size size, Point shift = {}, double deviation = 35, double mean = 128) const;

 private:
  struct Wave {
    double rad_per_x, rad_per_y, phase_rad;
  };
  std::vector<Wave> waves_;
};

std::unique_ptr<Image> uploaded(Backend& backend, const GreyImage& picture);
Pyramid uploaded_pyramid(Backend& backend, const GreyImage& picture, int levels);
GreyImage downloaded(Backend& backend, const Image& image);

inline Size size_of(const GreyImage& picture) { return {picture.width, picture.height}; }
inline int pixel(const GreyImage& picture, int x, int y) { return picture.pixels[y * picture.width + x]; }

}  // namespace treadlight
